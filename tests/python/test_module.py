"""The Python module, and Debian's luma on it. tests/cli/install.bats runs this on an installed copy.

From a checkout: PYTHONPATH=host/python /usr/bin/python3 tests/python/test_module.py
"""
import random
import re
import unittest
from pathlib import Path
from typing import Any
from unittest import mock

from luma.lcd import device as lcd
from luma.oled import device as oled
from PIL import Image

from lcdbus import Control, Error, LumaInterface, Panel
from lcdbus.panel import Info

HEADER = (Path(__file__).parents[2] / "host/include/lcdbus.h").read_text()


def noise(mode: str, size: tuple[int, int], seed: int = 1) -> Image.Image:
    return Image.frombytes(mode, size, random.Random(seed).randbytes(3 * size[0] * size[1]))


def sixteen_greys(size: tuple[int, int], seed: int = 1) -> Image.Image:
    return noise("L", size, seed).point(lambda level: level // 16 * 17)


class GlassTest(unittest.TestCase):
    def assert_shows(self, panel: Panel, image: Image.Image) -> None:
        glass = panel.glass()
        self.assertEqual(glass.size, image.size)
        self.assertTrue(glass.tobytes() == image.convert(glass.mode).tobytes(), "the glass differs")


class PanelTest(GlassTest):
    def test_names_follow_the_header(self) -> None:
        def body(kind: str) -> str:
            return re.sub(r"/\*.*?\*/", "", HEADER.split(kind + " {")[1].split("}")[0], flags=re.S)

        self.assertEqual(re.findall(r"LCDBUS_(\w+)", body("enum lcdbus_control")),
                         [control.name for control in Control])
        members = re.findall(r"uint32_t (\w+);", body("struct lcdbus_info"))
        self.assertEqual(members[:len(Info._fields_)], [field[0] for field in Info._fields_])

    def test_a_mono_panel_takes_bits_as_they_are_and_dithers_colour(self) -> None:
        with Panel("mi12864p", "sim") as panel:
            self.assertEqual((panel.size, panel.mode), ((128, 64), "1"))
            for image in (noise("1", panel.size), noise("RGB", panel.size)):
                panel.show(image)
                self.assert_shows(panel, image.convert("1"))
            panel.set_control(Control.ROTATE, 180)
            self.assert_shows(panel, image.convert("1").rotate(180))

    def test_a_grey_panel_keeps_the_greys_of_any_mode(self) -> None:
        with Panel("ssd1322-25664", "sim") as panel:
            for seed, mode in enumerate(("L", "RGB")):
                image = sixteen_greys(panel.size, seed)
                panel.show(image.convert(mode))
                self.assert_shows(panel, image)

    def test_a_colour_panel_keeps_colours(self) -> None:
        with Panel("st7789-135240", "sim", {"link.mode": "spi"}) as panel:
            image = Image.new("RGB", panel.size)
            image.paste(noise("RGB", (40, 30)).point(lambda level: level // 128 * 255), (7, 9))
            panel.show(image.convert("P"))
            self.assert_shows(panel, image)

    def test_raw_calls_read_back_what_they_wrote(self) -> None:
        with Panel("powerlight-19264", "sim", bus_only=True) as panel:
            panel.reset()
            panel.wait(0.001)
            self.assertEqual(panel.read_status(chips=2), 0x20)
            panel.command(0xB8, 0x40, chips=2)
            panel.data(b"raw", chips=2)
            panel.command(0x40, chips=2)
            self.assertEqual(panel.read_data(4, chips=2)[1:], b"raw")

    def test_two_simulators_close_in_either_order(self) -> None:
        for step in (1, -1):
            for panel in [Panel("mi12864p", "sim").open() for _ in range(2)][::step]:
                panel.show(noise("1", panel.size))
                self.assert_shows(panel, noise("1", panel.size))
                panel.close()

    def test_bad_input_is_refused_by_name(self) -> None:
        with self.assertRaisesRegex(OSError, "did you mean mi12864p"):
            Panel("mi12864", "sim").open()
        with Panel("mi12864p", "sim") as panel:
            self.assertRaisesRegex(Error, "64x128", panel.show, Image.new("1", (64, 128)))
            self.assertRaisesRegex(Error, "NUL", panel.text, "a\0b")
            self.assertRaisesRegex(Error, "4294967297", panel.set_control, Control.INVERT, 2**32 + 1)
            self.assertRaisesRegex(Error, "from 0", panel.idle, -1)
            self.assertRaises(ValueError, panel.command, 256)
        self.assertRaisesRegex(Error, "not open", panel.text, "late")

    def test_a_violation_fails_the_with_statement(self) -> None:
        with self.assertRaisesRegex(Error, "busy time"):
            with Panel("jhd615", "sim", {"busy.mode": "none"}, bus_only=True) as panel:
                panel.data(b"fast")


class LumaTest(GlassTest):
    def assert_displays(self, bus: LumaInterface, device: Any, image: Image.Image,
                        turn: int = 0) -> None:
        """The second picture differs in a part, which is all that some of luma's drivers send."""
        self.assert_shows(bus.panel, Image.new("1", device.size))
        for _ in range(2):
            device.display(image.convert(device.mode))
            self.assert_shows(bus.panel, image.rotate(turn))
            image.paste(image.crop((0, 0, 21, 13)), (50, 30))
        device.cleanup()
        self.assertRaisesRegex(Error, "not open", bus.command, 0)

    def test_st7565(self) -> None:
        for driver in (lcd.st7567, lcd.uc1701x):
            with self.subTest(driver.__name__):
                bus = LumaInterface("st7565-12864", "sim")
                self.assert_displays(bus, driver(bus, gpio=bus.gpio), noise("1", (128, 64)), 180)

    def test_mono_oleds(self) -> None:
        for driver in (oled.ssd1306, oled.sh1106):
            with self.subTest(driver.__name__):
                bus = LumaInterface(f"{driver.__name__}-12864", "sim")
                self.assert_displays(bus, driver(bus), noise("1", (128, 64)))

    def test_ssd1322(self) -> None:
        bus = LumaInterface("ssd1322-25664", "sim")
        self.assert_displays(bus, oled.ssd1322(bus), sixteen_greys((256, 64)), 180)

    def test_the_backlight_follows_either_polarity_and_pwm(self) -> None:
        for options, dimmed, level in (({}, False, 0), ({"active_low": False}, False, 0),
                                       ({"pwm_frequency": 200}, 25.0, 50)):
            bus = LumaInterface("st7565-12864", "sim", {"panel.backlight": 200})
            with mock.patch.object(bus.panel, "set_control", wraps=bus.panel.set_control) as spy:
                device = lcd.st7567(bus, gpio=bus.gpio, **options)
                spy.assert_called_with(Control.BACKLIGHT, 200)
                device.backlight(dimmed)
                spy.assert_called_with(Control.BACKLIGHT, level)
            device.cleanup()


if __name__ == "__main__":
    unittest.main()
