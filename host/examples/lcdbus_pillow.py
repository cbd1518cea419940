"""Shows Pillow images on a panel, through ctypes. $LCDBUS_DEVICE chooses the device.

Import it, or run it to show a picture that has the panel's size:

    python3 lcdbus_pillow.py mi12864p picture.png
"""

from __future__ import annotations

import ctypes
import sys

from PIL import Image

FORMATS = {"1": 0, "L": 2}  # LCDBUS_ROWS and LCDBUS_GREY

library = ctypes.CDLL("liblcdbus.so.0")
library.lcdbus_new.restype = ctypes.c_void_p
library.lcdbus_message.restype = ctypes.c_char_p


class Panel:
    """Use it in a `with` statement. Failures raise OSError with the library's message."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.handle = ctypes.c_void_p()

    def __enter__(self) -> Panel:
        self.handle = ctypes.c_void_p(library.lcdbus_new())
        try:
            self.call("load_panel", self.name.encode())
            self.call("open", None)
            self.call("init", 0)
        except OSError:
            self.free()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self.call("close")
        finally:
            self.free()

    def free(self) -> None:
        library.lcdbus_free(self.handle)
        self.handle = ctypes.c_void_p()

    def call(self, name: str, *arguments: object) -> None:
        if getattr(library, "lcdbus_" + name)(self.handle, *arguments) != 0:
            raise OSError(library.lcdbus_message(self.handle).decode(errors="replace"))

    def show(self, image: Image.Image) -> None:
        if image.mode not in FORMATS:
            image = image.convert("1")
        frame = image.tobytes()
        self.call("submit", FORMATS[image.mode], frame, ctypes.c_size_t(len(frame)))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        with Panel(sys.argv[1]) as panel:
            panel.show(Image.open(sys.argv[2]))
    except OSError as error:
        sys.exit(str(error))
