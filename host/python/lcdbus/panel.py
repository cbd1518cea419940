"""Shows Pillow images on a panel, through ctypes. $LCDBUS_DEVICE chooses the device.

This file stands alone, and is also the example lcdbus_pillow.py. Import it, or run it to show a
picture that has the panel's size:

    python3 lcdbus_pillow.py mi12864p picture.png
"""

from __future__ import annotations

import ctypes
import enum
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Union

if TYPE_CHECKING:
    from PIL import Image

Settings = Mapping[str, Union[str, int, float]]

SONAME = "liblcdbus.so.0"
FORMATS = {"1": 0, "L": 2, "RGB": 5}  # LCDBUS_ROWS, LCDBUS_GREY and LCDBUS_RGB888
COMMAND, DATA = 0, 1
INIT_KEEP, INIT_BUS_ONLY = 1, 2
VIEW_IDEAL, VIEW_COLOUR = 0, 2
ERROR_ARGUMENT = 1
LONGEST_VALUE_BYTES = 4096


def find_library() -> str:
    """An installed module has a link to its library beside it; a checkout has it in build/."""
    folder = Path(__file__).resolve().parent
    places = [folder / SONAME, folder / "../../../build" / SONAME]
    near = next((str(place.resolve()) for place in places if place.exists()), SONAME)
    return os.environ.get("LCDBUS_LIBRARY") or near


try:
    library = ctypes.CDLL(find_library())
except OSError as cause:
    raise ImportError(f"cannot load liblcdbus: {cause}. Build or install lcdbus, or set "
                      f"LCDBUS_LIBRARY to the path of {SONAME}") from cause
library.lcdbus_new.restype = ctypes.c_void_p
library.lcdbus_message.restype = ctypes.c_char_p


class Error(OSError):
    """The cause and the remedy. `status` is an lcdbus_status of lcdbus.h."""

    def __init__(self, message: str, status: int = ERROR_ARGUMENT) -> None:
        super().__init__(message)
        self.status = status


class Control(enum.IntEnum):
    """As lcdbus_control in lcdbus.h, which gives the values that each takes."""

    (DISPLAY_ON, BACKLIGHT, INVERT, ROTATE, SCROLL, ALL_POINTS_ON, VOLUME, MILLIVOLTS, RATIO, BIAS,
     POWER_CIRCUITS, INDICATOR, POWER_STATE, SOFT_RESET, CURSOR, BLINK, CURSOR_POSITION,
     MOVE_CURSOR, ENTRY_MODE, HOME, CLEAR) = range(21)


class Info(ctypes.Structure):
    _fields_ = [(name, ctypes.c_uint32) for name in (
        "is_character", "width", "height", "chips", "can_read", "is_simulated", "glass_width",
        "glass_height", "protocol_version", "clock_hz", "memory_bytes", "palette_colours",
        "pixel_bits")]


def c_text(text: str | os.PathLike[str] | None) -> bytes | None:
    encoded = None if text is None else os.fsencode(text)
    if encoded is not None and b"\0" in encoded:
        raise Error(f"{text!r} holds a NUL character")
    return encoded


def within(what: str, value: int, lowest: int, highest: int) -> int:
    """ctypes would wrap a number that is too large, without a word."""
    if not lowest <= value <= highest:
        raise Error(f"{what} must be from {lowest} to {highest}, not {value}")
    return value


def c_nanoseconds(seconds: float) -> ctypes.c_uint64:
    return ctypes.c_uint64(within("a time in ns", round(seconds * 1e9), 0, 2**63))


class Panel:
    """A built-in panel or a panel file. Use it in a `with` statement, or call open() and close().

    None leaves the name to $LCDBUS_PANEL, and the device to $LCDBUS_DEVICE. `keep` leaves a running
    panel as it is, and `bus_only` leaves its start to the raw calls. Failures raise Error.
    """

    def __init__(self, name: str | os.PathLike[str] | None = None, device: str | None = None,
                 settings: Settings | None = None, *, keep: bool = False,
                 bus_only: bool = False) -> None:
        self.name = name
        self.device = device
        self.settings = dict(settings or {})
        self.flags = keep * INIT_KEEP | bus_only * INIT_BUS_ONLY
        self.handle = ctypes.c_void_p()
        self.info = Info()

    def __enter__(self) -> Panel:
        return self.open()

    def __exit__(self, *exception: object) -> None:
        self.close()

    def open(self) -> Panel:
        if self.handle:
            raise Error("the panel is already open")
        self.handle = ctypes.c_void_p(library.lcdbus_new())
        try:
            self.call("load_panel", c_text(self.name))
            for key, value in self.settings.items():
                self.call("set", c_text(key), c_text(str(value)))
            self.call("open", c_text(self.device))
            self.call("init", self.flags)
            self.call("get_info", ctypes.byref(self.info), ctypes.c_size_t(ctypes.sizeof(Info)))
        except BaseException:
            self.free()
            raise
        return self

    def close(self) -> None:
        """Waits for what is queued, and releases the device. The picture stays."""
        try:
            if self.handle:
                self.call("close")
        finally:
            self.free()

    def free(self) -> None:
        library.lcdbus_free(self.handle)
        self.handle = ctypes.c_void_p()

    def call(self, name: str, *arguments: object) -> None:
        """Any call of lcdbus.h that returns a status, without its prefix and its handle."""
        self.require_open()
        status = getattr(library, "lcdbus_" + name)(self.handle, *arguments)
        if status != 0:
            raise Error(library.lcdbus_message(self.handle).decode(errors="replace"), status)

    def require_open(self) -> None:
        if not self.handle:
            raise Error("the panel is not open; use it in a `with` statement, or call open()")

    @property
    def size(self) -> tuple[int, int]:
        """Width and height, in pixels or characters."""
        self.require_open()
        return self.info.width, self.info.height

    @property
    def mode(self) -> str:
        """The Pillow mode that holds all that the panel can show: "1", "L" or "RGB"."""
        self.require_open()
        return "RGB" if self.info.pixel_bits > 8 else "L" if self.info.pixel_bits > 1 else "1"

    def setting(self, key: str) -> str:
        value = ctypes.create_string_buffer(LONGEST_VALUE_BYTES)
        self.call("get", c_text(key), value, ctypes.c_size_t(len(value)))
        return os.fsdecode(value.value)

    def show(self, image: Image.Image) -> None:
        """Queues an image of the panel's size. White is on. Modes but 1 and L become `mode`."""
        if image.mode not in ("1", "L"):
            image = image.convert(self.mode)
        # A panel that has no pixels is refused by the library.
        if self.info.pixel_bits > 0 and image.size != self.size:
            raise Error("the image is {}x{}, and the panel {}x{}".format(*image.size, *self.size))
        frame = image.tobytes()
        self.call("submit", FORMATS[image.mode], frame, ctypes.c_size_t(len(frame)))

    def text(self, text: str) -> None:
        self.call("text", c_text(text))

    def set_control(self, control: Control, value: int) -> None:
        self.call("set_control", control, within("a control", value, -2**31, 2**31 - 1))

    def set_frame_rate(self, frames_per_second: float) -> None:
        self.call("set_frame_rate", ctypes.c_double(frames_per_second))

    def flush(self) -> None:
        self.call("flush")

    def idle(self, seconds: float) -> None:
        """Use it in place of time.sleep()."""
        self.call("idle", c_nanoseconds(seconds))

    # ---- The raw bus. `chips` is a mask, bit 0 the leftmost controller. ----

    def command(self, *codes: int, chips: int = 1) -> None:
        self.transfer("write", chips, COMMAND, bytearray(codes))

    def data(self, data: Iterable[int], chips: int = 1) -> None:
        self.transfer("write", chips, DATA, bytearray(iter(data)))

    def read_status(self, chips: int = 1) -> int:
        return self.transfer("read", chips, COMMAND, bytearray(1))[0]

    def read_data(self, count: int, chips: int = 1) -> bytes:
        return self.transfer("read", chips, DATA, bytearray(count))

    def transfer(self, name: str, chips: int, register: int, buffer: bytearray) -> bytes:
        shared = (ctypes.c_uint8 * len(buffer)).from_buffer(buffer)
        self.call(name, within("the chip mask", chips, 1, 15), register, shared,
                  ctypes.c_size_t(len(buffer)))
        return bytes(buffer)

    def wait(self, seconds: float) -> None:
        """Queues a pause, which the engine times."""
        self.call("wait", c_nanoseconds(seconds))

    def reset(self) -> None:
        self.call("reset")

    # ---- The simulator ----

    def glass(self) -> Image.Image:
        """What the glass shows once all that is queued has arrived, in mode L or RGB."""
        from PIL import Image

        self.flush()
        mode, view = ("RGB", VIEW_COLOUR) if self.mode == "RGB" else ("L", VIEW_IDEAL)
        size = self.info.glass_width, self.info.glass_height
        dots = ctypes.create_string_buffer(size[0] * size[1] * len(mode))
        self.call("sim_glass", view, dots, ctypes.c_size_t(len(dots)))
        return Image.frombytes(mode, size, dots.raw)


if __name__ == "__main__":
    from PIL import Image

    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        with Panel(sys.argv[1]) as panel:
            panel.show(Image.open(sys.argv[2]))
    except OSError as error:
        sys.exit(str(error))
