#!/usr/bin/env bats
# Still pictures: formats, scaling, dither, grey, bad files and --follow.

load helpers
load pictures

@test "a 1-bit picture of the panel's size passes bit for bit" {
    noise_pbm a.pbm 128 64
    noise_pbm wide.pbm 192 64
    exits 0 show a.pbm --snapshot b.pbm
    cmp a.pbm b.pbm
    exits 0 show - -p powerlight-19264 --dither ordered --snapshot b.pbm < <(cat wide.pbm)
    cmp wide.pbm b.pbm
}

@test "stills of every colour type and depth give the same dots" {
    pillow 'from PIL import ImageOps
Path("in").mkdir()
for i, mode in enumerate(["1", "L", "P", "RGB", "RGBA", "LA"]):
    noise(i).convert("L").convert(mode).save(f"in/{i}.png")
for i, bits in (6, 1), (7, 2), (8, 4):
    noise(i).convert("RGB").quantize(2).save(f"in/{i}.png", bits=bits)
clear = Image.new("RGBA", SIZE)
clear.putalpha(ImageOps.invert(noise(9).convert("L")))
clear.save("in/9.png")
black = noise(10).convert("RGB").quantize(2)
black.putpalette([0] * 6)
black.save("in/10.png", transparency=black.getdata()[list(noise(10).getdata()).index(255)])
for i, (mode, ending) in enumerate([("1", "bmp"), ("RGB", "bmp"), ("L", "pgm"), ("RGB", "ppm"), ("RGB", "tif")], 11):
    noise(i).convert(mode).save(f"in/{i}.{ending}")
ImageOps.invert(noise(16)).save("in/16.xbm")  # Pillow alone takes a set bit for white
Path("in/16.xbm").write_text("/* Made by hand */\n" + Path("in/16.xbm").read_text())
Path("in/17.pbm").write_text("P1\r\n# Plain\r\n128 64\r\n" + " ".join("10"[v > 0] for v in noise(17).getdata()) + "\r\n")
Path("in/23.ppm").write_bytes(b"P6 128 64 255 " + noise(23).convert("RGB").tobytes())
ImageOps.invert(noise(24)).save("in/24.xbm")
Path("in/24.xbm").write_text(Path("in/24.xbm").read_text(), "utf-16")
noise(25).convert("L").save("in/25.gif")
Path("in/25.gif").write_bytes(Path("in/25.gif").read_bytes().removesuffix(b";"))
rows = ["".join("10"[v > 0] for v in noise(28).crop((0, y, 128, y + 1)).getdata()) for y in range(64)]
for i, encoding in enumerate(["ascii", "utf-8-sig", "utf-16"]):
    Path(f"in/28-{i}.pbm").write_text("P1\n128 64\n" + " # row 1\n".join(rows), encoding)
    noise(29).save(f"in/28-{i}a.png")
ImageOps.invert(noise(30)).save("in/30.xbm")
Path("in/30.xbm").write_text("// its_width 12\n" + Path("in/30.xbm").read_text().replace("{", "{ /* 128x64 */").replace("0x", "0X"))
two_bits = b"".join(b"\0" + bytes(0x55 * (value > 0) for value in marked(1).resize((32, 64), 0).crop((0, y, 32, y + 1)).getdata()) for y in range(64))
Path("in/31.png").write_bytes(png((b"IHDR", struct.pack(">2I5B", *SIZE, 2, 0, 0, 0, 0)), (b"iCCP", b"a\0\0junk"),
                                  (b"tRNS", b"\0\1"), (b"IDAT", zlib.compress(two_bits)), (b"IEND", b"")))
for i in range(18, 23):
    noise(i).save(f"{i}.pbm")'
    encode -i 18.pbm -i 19.pbm -i 20.pbm -i 21.pbm -i 22.pbm -map 0 -pix_fmt gray16be in/18.png \
        -map 1 -pix_fmt ya16be in/19.png -map 2 -pix_fmt rgb48be in/20.png \
        -map 3 -pix_fmt rgba64be in/21.png -map 4 -pix_fmt rgb24 -flags +ildct in/22.png \
        -map 0 in/26.tif -map 1 -pix_fmt rgba in/27.pam
    exits 0 play in --dither diffuse --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [noise(i) for i in [*range(26), 18, 19, *[28, 29] * 3, 30]] + [marked(1)])'
}

@test "a JPEG is turned as each EXIF orientation says" {
    pillow 'Path("in").mkdir()
undo = [None, "FLIP_LEFT_RIGHT", "ROTATE_180", "FLIP_TOP_BOTTOM", "TRANSPOSE", "ROTATE_90", "TRANSVERSE", "ROTATE_270"]
for i, way in enumerate(undo):
    exif = Image.Exif()
    exif[0x112] = i + 1
    stored = marked(i).transpose(Image.Transpose[way]) if way else marked(i)
    stored.convert("RGB").save(f"in/{i}.jpg", exif=exif, progressive=i % 2)
Path("in/0.jpg").write_bytes(Path("in/0.jpg").read_bytes() + b"\xff\x10 a motion photo" * 9)'
    exits 0 play in --threshold 128 --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [marked(i) for i in range(8)])'
}

@test "fit, fill, stretch, rotation, inversion and background place the picture" {
    pillow 'a = Image.new("1", (400, 400), 1); a.paste(0, (0, 0, 200, 150)); a.save("a.png")
def save(name: str, box: tuple, ink: int = 0) -> None:
    wanted = Image.new("1", SIZE, 1 - ink)
    wanted.paste(ink, box)
    wanted.save(name + ".pbm")
save("--fit", (32, 0, 64, 24))
save("--fill", (0, 0, 64, 16))
save("--stretch", (0, 0, 64, 24))
save("--rotate=90", (72, 0, 96, 32))
save("--rotate=180", (64, 40, 96, 64))
save("--rotate=270", (32, 32, 56, 64))
save("--invert", (32, 0, 64, 24), 1)'
    for wanted in --*.pbm; do
        exits 0 show a.png "${wanted%.pbm}" --expect "./$wanted"
    done
    exits 0 show a.png --background black --snapshot b.pbm
    [[ $(lit b.pbm) == $((32 * 24 + 64 * 64)) ]]
}

@test "dither and scaling keep the mean light, and --threshold does not dither" {
    pillow 'Image.new("L", SIZE, 128).save("grey.png")
Image.frombytes("1", (512, 256), (b"\x55" * 64 + b"\xaa" * 64) * 128).save("checks.png")'
    exits 0 show grey.png --snapshot diffuse.pbm
    exits 0 show grey.png --dither ordered --snapshot ordered.pbm
    exits 0 show checks.png --snapshot checks.pbm
    # sRGB 128 is 21.6% of white's light.
    pillow 'for name, wanted in ("diffuse", 0.784), ("ordered", 0.784), ("checks", 0.5):
    assert abs(darkness(Image.open(name + ".pbm")) - wanted) < 0.01, name'
    exits 0 show grey.png --threshold 128 --snapshot a.pbm
    exits 0 show grey.png --threshold 129 --snapshot b.pbm
    [[ $(lit a.pbm) == 0 && $(lit b.pbm) == 8192 ]]
}

@test "a photograph on a module with light dots gets a hint, and --invert makes it positive" {
    pillow 'Image.new("L", SIZE, 128).save("grey.png"); noise(1).save("plain.png")'
    exits 0 show grey.png -p mi12864p
    says "as a negative"
    exits 0 show plain.png -p mi12864p
    [[ ${stderr:?} != *negative* ]]
    exits 0 show grey.png -p mi12864p --invert --snapshot a.pbm
    [[ $stderr != *negative* ]]
    pillow 'assert abs(darkness(Image.open("a.pbm")) - 0.216) < 0.01'
}

@test "pictures of extreme shapes are shown" {
    pillow 'Path("in").mkdir()
for size in (1, 1), (20000, 1), (1, 20000), (3, 5):
    Image.new("RGB", size).save("in/%dx%d.png" % size)'
    exits 0 play in --fill --fps 100 --snapshot a.pbm
    [[ $(lit a.pbm) == 8192 ]]
    exits 0 show in/20000x1.png --snapshot a.pbm
    [[ $(lit a.pbm) == 128 ]]
}

@test "--grey 4 gives the eye four even steps, with and without FR" {
    pillow 'a = Image.new("L", SIZE)
for band, value in enumerate([255, 213, 156, 0]):
    a.paste(value, (32 * band, 0, 32 * band + 32, 64))
a.save("a.png")'
    sed s/mi12864p/gg1206/ plain.ini >fr.ini
    exits 0 show a.png --grey 4 --snapshot free.png
    exits 0 show a.png --grey 4 -p ./fr.ini --snapshot locked.png
    pillow 'for name in "free.png", "locked.png":
    levels = [darkness(dots(Image.open(name)), (32 * i, 0, 32 * i + 32, 64)) for i in range(4)]
    assert all(abs(level - i / 3) < 0.12 for i, level in enumerate(levels)), (name, levels)'
    exits 2 show a.png --sync
    says FR
    exits 0 show a.png --grey 8 --plane-us 11764.7 --json
    exits 2 show a.png --plane-us 11764.7
    says "needs --grey"
}

@test "missing, empty, truncated and foreign files exit 2 with name and cause" {
    pillow 'for ending in "png", "jpg", "bmp", "pgm", "gif", "tif", "webp":
    noise(1).convert("L").save("whole." + ending)
Path("flipped.png").write_bytes(Path("whole.png").read_bytes()[:-13] + b"?" + png((b"IEND", b""))[8:])
noise(1).save("whole.xbm")
noise(1).save("whole.pbm")'
    for whole in whole.*; do
        cut_short "$whole" "cut.${whole#*.}"
        exits 2 show "cut.${whole#*.}"
        says "cut.${whole#*.}: truncated"
        left_device_alone
    done
    exits 2 show flipped.png
    says "flipped.png: truncated or damaged"
    exits 2 show gone.png
    says "gone.png: No such file"
    touch empty.png
    exits 2 show empty.png
    says "empty.png: is empty"
    echo 'Dear reader,' >letter.png
    exits 2 show letter.png
    says "letter.png: not a picture"
    exits 2 show .
    says "is a folder"
}

@test "a picture past the size limit is refused" {
    printf 'P4\n15000 15000\n' >big.pbm
    truncate -s 29M big.pbm
    pillow 'noise(1).save("big.png")
header = png((b"IHDR", struct.pack(">2I5B", 60000, 60000, 1, 0, 0, 0, 0)))
Path("big.png").write_bytes(header + Path("big.png").read_bytes()[len(header):])'
    for name in big.pbm big.png; do
        exits 2 show "$name"
        says "$name" "200 megapixels"
    done
}

@test "names are only names, and no file makes lcdbus open another" {
    noise_pbm a1.pbm 128 64 1
    noise_pbm 'concat:a%d.pbm' 128 64 2
    exits 0 show 'concat:a%d.pbm' --expect 'concat:a%d.pbm' --snapshot 'file:b%d.png'
    [[ -s file:b%d.png ]]
    for name in 'a%d.pbm' file:a1.pbm; do
        exits 2 play "$name"
        says "$name: No such file"
    done
    printf 'ffconcat version 1.0\nfile a1.pbm\n' >list.mp4
    printf '#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na1.pbm\n#EXT-X-ENDLIST\n' >list.m3u8
    for name in list.mp4 list.m3u8; do
        exits 2 play "$name"
        says "$name: not a picture"
    done
}

@test "--follow outlives a half-written file, and redraws when it is replaced" {
    noise_pbm a.pbm 128 64 1
    noise_pbm next.pbm 128 64 2
    cp next.pbm wanted.pbm
    start show --follow a.pbm --frames 2 --expect wanted.pbm
    eventually grep -q following log
    head -c 100 next.pbm >a.pbm
    eventually grep -q "the last picture stays" log
    mv next.pbm a.pbm
    ends_with 0
}
