"""Makes pictures for the tests, and reads snapshots and recordings back, with Pillow."""

import random
import struct
import zlib
from pathlib import Path

from PIL import Image, ImageChops, ImageSequence

SIZE = (128, 64)
DOT_PITCH = 4
MARGIN = 12


def noise(seed: int, size: tuple[int, int] = SIZE) -> Image.Image:
    return Image.frombytes("1", size, random.Random(seed).randbytes(size[0] * size[1] // 8))


def marked(index: int) -> Image.Image:
    """A frame that is cheap to send, and unlike that of any other index."""
    frame = Image.new("1", SIZE, 1)
    frame.paste(0, (8 * index, 8, 8 * index + 8, 16))
    return frame


def shape(picture: Image.Image, colour: str | int) -> Image.Image:
    """The picture's black in this colour, and the rest transparent."""
    drawn = Image.new("RGBA", picture.size, colour)
    drawn.putalpha(picture.convert("L").point(lambda value: 255 - value))
    return drawn


def placed(art: Image.Image, factor: int, left: int, top: int) -> Image.Image:
    frame = Image.new("1", SIZE, 1)
    frame.paste(art.resize((art.width * factor, art.height * factor)), (left, top))
    return frame


def hues(size: tuple[int, int], shift: int) -> Image.Image:
    """Thousands of colours, which move round to the right with the shift."""
    down = Image.linear_gradient("L").resize(size)
    across = ImageChops.offset(Image.linear_gradient("L").rotate(90).resize(size), shift, 0)
    return Image.merge("RGB", (across, down, ImageChops.invert(across)))


def dots(drawing: Image.Image) -> Image.Image:
    """The middle of each dot of a drawn module, in grey."""
    width, height = drawing.size
    box = (MARGIN - 1, MARGIN - 1, width - MARGIN - 1, height - MARGIN - 1)
    size = ((width - 2 * MARGIN) // DOT_PITCH, (height - 2 * MARGIN) // DOT_PITCH)
    return drawing.convert("L").resize(size, Image.Resampling.NEAREST, box)


def one_bit(picture: Image.Image) -> Image.Image:
    return picture.convert("L").point(lambda value: 255 * (value >= 128), "1")


def recording(path: str) -> list[tuple[Image.Image, int]]:
    """Each frame of a black and white recording, with its time in ms."""
    frames = ImageSequence.Iterator(Image.open(path))
    return [(one_bit(dots(frame)), frame.info["duration"]) for frame in frames]


def same(a: Image.Image, b: Image.Image) -> bool:
    return a.size == b.size and one_bit(a).tobytes() == one_bit(b).tobytes()


def assert_shows(path: str, wanted: list[Image.Image], times_ms: list[int] | None = None) -> None:
    frames = recording(path)
    assert len(frames) == len(wanted), f"{len(frames)} frames, not {len(wanted)}"
    wrong = [i for i, (frame, _) in enumerate(frames) if not same(frame, wanted[i])]
    assert not wrong, f"frames {wrong} differ"
    times = [time for _, time in frames]
    # The last frame's time starts when the host learns that it has arrived.
    assert times_ms is None or times[:-1] == times_ms[:-1], times
    assert times_ms is None or 0 <= times[-1] - times_ms[-1] <= 20, times


def darkness(picture: Image.Image, box: tuple[int, int, int, int] | None = None) -> float:
    values = picture.convert("L").crop(box).getdata()
    return 1 - sum(values) / len(values) / 255


def save_animation(path: str, frames: list[Image.Image], **options: object) -> None:
    is_gif = path.endswith(".gif")
    first, *rest = [frame.convert("L") if is_gif and frame.mode == "1" else frame for frame in frames]
    first.save(path, save_all=True, append_images=rest, **options)


def png(*chunks: tuple[bytes, bytes]) -> bytes:
    """For the kinds of PNG that Pillow does not write."""
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks
    )


def bmp(depth: int, coding: int, table: bytes, pixels: bytes, colours: int = 0) -> bytes:
    """For the kinds of BMP that Pillow does not write. The table is of masks or of colours."""
    start = 54 + len(table)
    fields = (start + len(pixels), 0, start, 40, SIZE[0], -SIZE[1], 1, depth, coding, 0, 0, 0, colours, 0)
    return b"BM" + struct.pack("<4I2i2H6I", *fields) + table + pixels


def packed(values: list[int], bits: int) -> bytes:
    return int("".join(f"{value:0{bits}b}" for value in values), 2).to_bytes(len(values) * bits // 8, "big")


def tiff(picture: Image.Image, kind: int, bits: int, ink: list[int], paper: list[int],
         more: dict[int, list[int]]) -> bytes:
    """For the kinds of TIFF that Pillow does not write. Black becomes the samples of `ink`."""
    pixels = [paper if value else ink for value in picture.getdata()]
    planes = list(zip(*pixels)) if 284 in more else [[sample for pixel in pixels for sample in pixel]]
    strips = [zlib.compress(packed(list(plane), bits)) for plane in planes]
    tags = {256: [picture.width], 257: [picture.height], 258: [bits] * len(ink), 259: [8], 262: [kind],
            273: [8 + sum(map(len, strips[:i])) for i in range(len(strips))], 277: [len(ink)],
            279: [len(strip) for strip in strips], **more}
    body, entries = b"".join(strips), b""
    for tag, values in sorted(tags.items()):
        field = packed(values, 16).ljust(4, b"\0")
        if len(field) > 4:
            body, field = body + field, struct.pack(">I", 8 + len(body))
        entries += struct.pack(">2HI", tag, 3, len(values)) + field
    return b"MM\0*" + struct.pack(">I", 8 + len(body)) + body + struct.pack(">H", len(tags)) + entries + bytes(4)


def save_frames(folder: str, count: int) -> None:
    Path(folder).mkdir()
    for index in range(count):
        marked(index).save(f"{folder}/frame{index}.png")
