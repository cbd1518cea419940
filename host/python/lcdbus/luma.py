"""An interface object for the drivers of luma.lcd and luma.oled. It imports nothing of luma's."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable

from .panel import Control, Panel, Settings

SHORTEST_SLEEP_S = 0.001
LONGEST_SLEEP_S = 0.5  # no controller asks for more


class Backlight:
    """Stands in for RPi.GPIO, of which luma.lcd needs one pin or one PWM channel."""

    LOW, HIGH, OUT = 0, 1, 0

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.level_for_on: int | None = None

    def setup(self, pin: int, direction: int) -> None:
        self.level_for_on = None

    def output(self, pin: int, level: int) -> None:
        # luma begins by switching the light on, which tells what its active_low is.
        if self.level_for_on is None:
            self.level_for_on = level
        self.ChangeDutyCycle(100 if level == self.level_for_on else 0)

    def PWM(self, pin: int, frequency_hz: float) -> Backlight:
        return self

    def ChangeDutyCycle(self, percent: float) -> None:
        brightest = int(self.panel.setting("panel.backlight"))
        self.panel.set_control(Control.BACKLIGHT, round(brightest * percent / 100))

    start = ChangeDutyCycle

    def stop(self) -> None:
        self.ChangeDutyCycle(0)

    def cleanup(self, pin: int | None = None) -> None:
        """The pin is the engine's, so there is nothing to release."""


class LumaInterface:
    """Opens a panel and resets it, for luma to start. The arguments are those of Panel.

        bus = LumaInterface("st7565-12864")
        device = luma.lcd.device.st7567(bus, gpio=bus.gpio)

    The simulator lets pass what real chips tolerate, unless the settings say otherwise.
    """

    _bitmode = 8  # or luma would cut an HD44780's bytes in halves

    def __init__(self, name: str | os.PathLike[str] | None = None, device: str | None = None,
                 settings: Settings | None = None) -> None:
        self.panel = Panel(name, device, {"sim.lenient": True, **(settings or {})}).open()
        self.gpio = Backlight(self.panel)
        self.panel.reset()
        # Even an empty write makes the controller luma's, so that the backlight does not start it.
        self.panel.command()
        self.finish()

    def command(self, *codes: int) -> None:
        self.catch_up()
        self.panel.command(*codes)
        self.finish()

    def data(self, data: Iterable[int]) -> None:
        self.catch_up()
        self.panel.data(data)
        self.finish()

    def cleanup(self) -> None:
        self.panel.close()

    def finish(self) -> None:
        """luma times its pauses with sleep(), so a call must not return before its bytes are out."""
        self.panel.flush()
        self.finished_s = time.monotonic()

    def catch_up(self) -> None:
        """Simulated time stands still during such a sleep."""
        slept_s = time.monotonic() - self.finished_s
        if self.panel.info.is_simulated and slept_s >= SHORTEST_SLEEP_S:
            self.panel.idle(min(slept_s, LONGEST_SLEEP_S))
