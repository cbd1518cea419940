"""Drives parallel LCDs and OLEDs through an lcdbus board, or in the simulator."""

from .luma import LumaInterface
from .panel import Control, Error, Panel

__all__ = ["Control", "Error", "LumaInterface", "Panel"]
