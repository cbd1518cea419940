#!/usr/bin/env bats
# The corners of the picture formats: each is read rightly, or refused by name.

load helpers
load pictures

@test "orientation holds in WebP, TIFF and PNG" {
    pillow 'Path("in").mkdir()
undo = [None, "FLIP_LEFT_RIGHT", "ROTATE_180", "FLIP_TOP_BOTTOM", "TRANSPOSE", "ROTATE_90", "TRANSVERSE", "ROTATE_270"]
for i in range(24):
    exif = Image.Exif()
    exif[0x112] = i % 8 + 1
    stored = marked(i % 16).transpose(Image.Transpose[undo[i % 8]]) if i % 8 else marked(i % 16)
    stored.convert("RGB").save(f"in/{i}." + ["webp", "tif", "png"][i // 8], exif=exif, lossless=True)'
    exits 0 play in --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [marked(i % 16) for i in range(24)])'
}

@test "TIFFs with JPEG, tiles, fax coding and alpha are read" {
    pillow 'Path("in").mkdir()
marked(0).convert("RGB").save("in/0.tif", compression="jpeg")
marked(1).convert("YCbCr").save("in/1.tif", compression="jpeg")
marked(2).save("in/2.tif", compression="group4")
tiles = [marked(3).convert("L").crop((x, 0, x + 64, 64)).tobytes() for x in (0, 64)]
tags = [(256, 1, 128), (257, 1, 64), (258, 1, 8), (259, 1, 1), (262, 1, 1), (322, 1, 64), (323, 1, 64),
        (324, 2, 8 | 4104 << 16), (325, 2, 4096 | 4096 << 16)]
Path("in/3.tif").write_bytes(b"II*\0" + struct.pack("<I", 8200) + b"".join(tiles) + struct.pack("<H", len(tags))
    + b"".join(struct.pack("<2H2I", tag, 3, count, value) for tag, count, value in tags) + bytes(4))
for i, mode in (4, "RGBA"), (5, "LA"):
    shape(marked(i), 0).convert(mode).save(f"in/{i}.tif", big_tiff=True)
Image.new("F", SIZE).save("real.tif")'
    exits 0 play in --threshold 128 --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [marked(i) for i in range(6)])'
    exits 2 show real.tif
    says "real.tif: is of an unsupported kind"
}

@test "TIFFs that libtiff cannot convert, GIFs with wide codes and 16-bit BMPs with alpha are read" {
    pillow 'Path("in").mkdir()
alpha, planar, palette = {338: [2]}, {284: [2]}, {320: ([65535] + [0] * 255) * 3}
for i, kind in enumerate([(1, 12, [255], [3840], {}), (1, 16, [255, 65535], [0, 255], alpha), (1, 8, [0, 255], [0, 0], {}),
                          (3, 8, [1, 255], [0, 255], alpha | palette), (5, 16, [0, 0, 0, 65280], [255] * 4, {}),
                          (5, 8, [255, 255, 255, 0, 255], [0, 0, 0, 255, 0], alpha | planar), (5, 8, [0, 0, 0, 255], [0] * 4, planar)]):
    Path(f"in/{i}.tif").write_bytes(tiff(marked(i), *kind))
codes = [code for value in marked(7).getdata() for code in (512, value & 1)] + [513] * 4
pixels = packed(codes[::-1], 10)[::-1]
Path("in/7.gif").write_bytes(b"GIF89a" + struct.pack("<2H3B", *SIZE, 0x80, 0, 0) + bytes(3) + b"\xff" * 3 + struct.pack("<B4H2B", 0x2c, 0, 0, *SIZE, 0, 9)
    + b"".join(b"\5" + pixels[at:at + 5] for at in range(0, len(pixels), 5)) + b"\0;")
for i, ink, paper in (8, 0xf000, 0x1000), (9, 0, 0xfff):
    Path(f"in/{i}.bmp").write_bytes(b"BM" + struct.pack("<4I2i2H10I", 16454, 0, 70, 56, 128, -64, 1, 16, 3, *[0] * 5, 0xf00, 0xf0, 0xf, 0xf000)
        + struct.pack("<8192H", *(paper if value else ink for value in marked(i).getdata())))'
    exits 0 play in --threshold 128 --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [marked(i) for i in range(10)])'
}

@test "a BMP may have any bit masks, and one that would come out garbled is refused" {
    pillow 'Path("in").mkdir()
def words(i: int, ink: int, paper: int) -> bytes:
    return struct.pack("<8192I", *(paper if value else ink for value in marked(i).getdata()))
Path("in/0.bmp").write_bytes(bmp(32, 3, struct.pack("<3I", 0xff000000, 0xff0, 0xff0000), words(0, 0xf00f, 0xffff0ff0)))
Path("in/1.bmp").write_bytes(bmp(32, 6, struct.pack("<4I", 0x3ff, 0xffc00, 0x3ff00000, 3 << 30), words(1, 3 << 30, 0)))
palette = bytes(4) + b"\xff" * 4 + bytes(4 * 250)
Path("in/2.bmp").write_bytes(bmp(8, 0, palette, bytes(value & 1 for value in marked(2).getdata()), colours=9999))
rows = [bytes([24, 1, 8, 0, 96, 1, 0, 0] if 8 <= y < 16 else [128, 1, 0, 0]) for y in range(64)]
Path("in/3.bmp").write_bytes(bmp(8, 1, palette, b"".join(rows)))
Path("cut.bmp").write_bytes(bmp(8, 1, palette, b"".join(rows[:40])))
Path("run.bmp").write_bytes(bmp(8, 1, palette, bytes([200, 1]) + b"".join(rows)))
Path("index.bmp").write_bytes(bmp(8, 0, palette, b"\xfe" * 8192))'
    exits 0 play in --threshold 128 --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [marked(i) for i in range(4)])'
    exits 2 show cut.bmp
    says "cut.bmp: truncated"
    exits 2 show run.bmp
    says "past the end of its row"
    exits 2 show index.bmp
    says "not in the palette"
}

@test "the alpha and the turns of an AVIF count" {
    pillow 'marked(0).convert("RGBA").save("0.png")
shape(marked(1), 0).save("1.png")
marked(2).transpose(Image.Transpose.ROTATE_270).convert("L").save("2.png")
marked(3).transpose(Image.Transpose.FLIP_LEFT_RIGHT).transpose(Image.Transpose.ROTATE_270).convert("L").save("3.png")'
    local options=("" "" "--irot 1" "--irot 1 --imir 1")
    for i in 0 1 2 3; do
        # shellcheck disable=SC2086
        avifenc --speed 10 --lossless ${options[i]} "$i.png" "$i.avif"
    done
    exits 0 play ./?.avif --threshold 128 --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [marked(i) for i in range(4)])'
    head -c -20 0.avif >cut.avif
    exits 2 show cut.avif
    says "cut.avif: truncated"
    sed 's/avif/heic/g' 0.avif >a.heic
    exits 2 show a.heic
    says "a.heic: is a HEIC picture"
}

@test "an XBM may have casts, suffixes and braces, and RGB JPEGs are right or refused" {
    pillow 'import re
Path("in").mkdir()
for i, form in enumerate([r"(uint8_t)0x\1", r"0x\1U", r"{0x\1} \\", r"$\1", "\x27\\\\x\\1\x27"]):
    ImageChops.invert(marked(i).convert("L")).convert("1").save("a.xbm")
    text = re.sub("0x(..)", form, Path("a.xbm").read_text())
    Path(f"in/{i}.xbm").write_text(text.replace("128", "(128)").replace("static", "extern \"C\" {\nstatic"))
Path("typo.xbm").write_text(Path("a.xbm").read_text().replace("0x00", "0xO0", 1))
marked(5).convert("RGB").save("a.ppm")'
    cjpeg -rgb -sample 2x1,2x1,2x1 a.ppm >in/5.jpg
    exits 0 play in --threshold 128 --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [marked(i) for i in range(6)])'
    exits 2 show typo.xbm
    says "a number is mistyped"
    cjpeg -rgb -sample 2x2,1x1,1x1 a.ppm >a.jpg
    exits 2 show a.jpg
    says "subsampled RGB"
}

@test "X10 and hand-written XBMs, and Netpbm with CRLF, are read" {
    pillow 'Path("in").mkdir()
def words(picture: Image.Image, bits: int) -> list[int]:
    rows = [sum((picture.getpixel((x, y)) == 0) << x for x in range(picture.width)) for y in range(64)]
    return [row >> x & (1 << bits) - 1 for row in rows for x in range(0, picture.width, bits)]
narrow = noise(0).crop((0, 0, 120, 64))
for i, picture, kind, bits, form in (0, narrow, "short", 16, "0x%04x"), (1, noise(1), "uint8_t", 8, "%d"):
    Path(f"in/{i}.xbm").write_text(f"#define a_width {picture.width}\n#define a_height 64\nstatic {kind}\nshort_bits[] = {{"
                                   + ", ".join(form % word for word in words(picture, bits)) + "};\n")
def bits(seed: int) -> bytes:
    return bytes(255 - byte for byte in noise(seed).tobytes())
assert b"\n" in bits(3)
Path("in/2.pbm").write_bytes(b"P4\r\n# Notepad\r\n128 64\r\n" + bits(2))
Path("in/3.pbm").write_bytes((b"P4\n128 64\n" + bits(3)).replace(b"\n", b"\r\n"))
Path("in/4.pgm").write_bytes(b"P5\r\n128 64\r\n255\r\n" + noise(4).convert("L").tobytes() + b"\r\n")
Path("in/5.pbm").write_bytes(b"".join(b"P4\r\n128 64\r\n" + bits(seed) for seed in (5, 6)))
Path("in/7.pbm").write_bytes(b"P4\r128 64\r\n" + bits(7)[1:])'
    exits 0 play in --fps 50 --record a.gif
    pillow 'centred = Image.new("1", SIZE, 1)
centred.paste(noise(0).crop((0, 0, 120, 64)), (4, 0))
assert_shows("a.gif", [centred, *map(noise, range(1, 7)), Image.frombytes("1", SIZE, b"\xf5" + noise(7).tobytes()[1:])])'
}

@test "an animated WebP keeps its delays and its loop count" {
    pillow 'save_animation("a.webp", [marked(i).convert("RGB") for i in range(3)], duration=[30, 70, 10], loop=2, lossless=True)'
    exits 0 play - --record a.gif < <(cat a.webp)
    pillow 'assert_shows("a.gif", [marked(i) for i in range(3)] * 2, [30, 70, 100] * 2)'
    cut_short a.webp cut.webp
    exits 2 play cut.webp
    says "cut.webp: truncated"
    left_device_alone
}

@test "in a GIF, what no frame covers and what is disposed is transparent" {
    pillow 'from io import BytesIO
def save(name: str, disposal: int, delay: int) -> None:
    square = BytesIO()
    Image.new("P", (8, 8)).save(square, "GIF", interlace=False)
    pixels = square.getvalue()[square.getvalue().index(b",\0\0\0\0\x08\0\x08\0") + 10:-1]
    Path(name).write_bytes(b"GIF89a" + struct.pack("<2H3B", *SIZE, 0x80, 0, 0) + bytes(6) + b"".join(
        struct.pack("<4BH2B", 0x21, 0xf9, 4, disposal << 2, delay, 0, 0) + struct.pack("<B4HB", 0x2c, 8 * i, 8, 8, 8, 0) + pixels
        for i in range(3)) + b";")
save("1.gif", 2, 4)
save("2.gif", 3, 4)
save("tiles.gif", 1, 0)
bar = marked(0)
bar.paste(0, (0, 8, 24, 16))
bar.save("bar.pbm")'
    exits 0 play 1.gif 2.gif --record a.gif
    pillow 'assert_shows("a.gif", [marked(i) for i in range(3)] * 2)'
    exits 0 show tiles.gif --expect bar.pbm
}

@test "the alpha of VP8 and VP9 counts" {
    pillow 'shape(marked(1), 0).save("a.png"); marked(1).save("wanted.pbm")'
    encode -i a.png -c:v libvpx-vp9 -pix_fmt yuva420p 9.webm -c:v libvpx -auto-alt-ref 0 -pix_fmt yuva420p 8.webm
    exits 0 play 9.webm --threshold 128 --expect wanted.pbm
    exits 0 play 8.webm --threshold 128 --expect wanted.pbm
}

@test "a JPEG with bad EXIF data is shown, and sound files that cannot be read are not called damaged" {
    pillow 'marked(1).convert("L").save("a.jpg", exif=b"Exif\0\0II*\0\xff\xff\xff\x7f")
marked(1).save("wanted.pbm")
Path("two-bit.bmp").write_bytes(bmp(2, 0, bytes(16), bytes(1024 * 2)))
Path("huffman.bmp").write_bytes(bmp(1, 3, bytes(8), bytes(1024)))
marked(1).convert("L").save("a.pcx")'
    exits 0 show a.jpg --threshold 128 --expect wanted.pbm
    for name in two-bit.bmp huffman.bmp a.pcx; do
        exits 2 show "$name"
        [[ ${stderr:?} == *"$name: "@(*unsupported|not\ a\ picture)* && $stderr != *@(damaged|truncated)* ]]
    done
}

@test "a picture of exactly the limit is accepted, and a lack of memory is called that" {
    # A sanitizer needs more address space than is allowed below, and more time.
    LCDBUS=${RELEASE_BUILD:-${LCDBUS%/*}}/lcdbus
    printf 'P4\n20000 10000\n' >a.pbm
    truncate -s +25000000 a.pbm
    exits 0 show a.pbm
    ! ldd "$LCDBUS" | grep -q asan || skip "the sanitizer needs more address space than that"
    pillow 'Path("a.png").write_bytes(png((b"IHDR", struct.pack(">2I5B", 20000, 10000, 16, 6, 0, 0, 0)), (b"IDAT", zlib.compress(bytes(99))), (b"IEND", b"")))'
    ulimit -v 1000000
    exits 2 show a.png
    says "a.png: out of memory"
}
