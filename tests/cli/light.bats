#!/usr/bin/env bats
# Pictures on panels that give light: OLEDs, true greys and colour.

load helpers
load pictures

TFT=(-p st7789-240320 --link spi)
SMALL_TFT=(-p st7789-135240 --link spi)

@test "on an OLED a picture keeps its tones inside black borders, and a bitmap its bits" {
    pillow 'from PIL import ImageOps
marked(1).crop((0, 0, 64, 64)).save("square.png")
marked(1).crop((0, 0, 64, 64)).save("square.pbm")
noise(1).save("a.pbm")
ImageOps.invert(noise(1)).save("a.xbm")'
    exits 0 show square.png -p ssd1306-12864 --snapshot b.pbm
    [[ $(lit b.pbm) == $((64 * 64 - 64)) && ${stderr:?} != *negative* ]]
    exits 0 show square.pbm -p ssd1306-12864 --snapshot b.pbm
    [[ $(lit b.pbm) == 64 ]]
    exits 0 show a.pbm -p ssd1306-12864 --expect a.pbm
    exits 0 play a.xbm -p sh1106-12864 --expect a.pbm
}

@test "16 greys pass unchanged in stills and video, and tones between them are dithered" {
    pillow 'grain = random.Random(1)
for name, levels in ("all", range(16)), ("two", (4, 9)):
    Image.frombytes("L", (256, 64), bytes(17 * grain.choice(levels) for _ in range(256 * 64))).save(name + ".pgm")
Image.new("L", (64, 16), 110).save("between.png")'
    encode -i all.pgm -c:v ffv1 all.mkv
    exits 0 show all.pgm -p ssd1322-25664 --expect all.pgm
    exits 0 show two.pgm -p ssd1322-25664 --expect two.pgm
    exits 0 play all.mkv -p ssd1322-25664 --expect all.pgm
    exits 0 show between.png -p ssd1322-25664 --snapshot a.pgm
    pillow 'shown = Image.open("a.pgm")
assert set(shown.getdata()) == {102, 119} and abs(255 * (1 - darkness(shown)) - 110) < 0.5'
}

@test "RGB565 passes unchanged, and a smaller picture is turned and has black borders" {
    pillow 'grain = random.Random(1)
widen = lambda value, bits: value << 8 - bits | value >> 2 * bits - 8
Image.frombytes("RGB", (240, 320), bytes(widen(grain.getrandbits(bits), bits) for bits in (5, 6, 5) * 240 * 320)).save("a.ppm")
flag = Image.new("RGB", (640, 240), "red")
flag.paste("blue", (320, 0, 640, 240))
flag.save("flag.png")
wanted = Image.new("RGB", (240, 320))
wanted.paste("red", (60, 0, 180, 160))
wanted.paste("blue", (60, 160, 180, 320))
wanted.save("wanted.ppm")'
    exits 0 show a.ppm "${TFT[@]}" --expect a.ppm
    exits 0 show flag.png "${TFT[@]}" --rotate 90 --expect wanted.ppm
}

@test "video that the link cannot carry gets a palette that stays, and --colours chooses" {
    pillow 'with open("a.stream", "wb") as stream:
    for i in range(5):
        frame = hues((135, 240), 9 * i)
        frame.paste(hues((135, 16), 0))
        frame.save(stream, "PPM")'
    exits 0 play a.stream "${SMALL_TFT[@]}" --fps 140 --frames 3 --snapshot early.ppm
    exits 0 play a.stream "${SMALL_TFT[@]}" --fps 140 --snapshot late.ppm --json
    says "playing in 16 colours" --colours
    json 'j["stats"]["underruns"] <= 1'
    exits 0 play a.stream "${SMALL_TFT[@]}" --fps 70 --frames 2 --snapshot 256.ppm
    says "playing in 256 colours"
    # The FTDI chip makes 15 MHz of this, and nothing between.
    exits 0 play a.stream "${SMALL_TFT[@]}" --fps 70 --frames 2 --set link.spi_hz=29000000
    says "playing in 16 colours"
    exits 0 play a.stream "${SMALL_TFT[@]}" --fps 140 --frames 2 --colours full --snapshot full.ppm
    [[ $stderr != *"playing in"* ]]
    exits 0 show a.stream "${SMALL_TFT[@]}" --colours 5 --snapshot 5.ppm
    pillow 'from PIL import ImageChops, ImageStat
early, late, many, full, few = (Image.open(name + ".ppm") for name in ("early", "late", "256", "full", "5"))
assert set(early.getdata()) == set(late.getdata()) and len(set(late.getdata())) <= 16
assert early.tobytes()[:405 * 16] == late.tobytes()[:405 * 16] and early != late
assert len(set(few.getdata())) == 5 and 200 < len(set(many.getdata())) <= 256 < len(set(full.getdata()))
assert max(ImageStat.Stat(ImageChops.difference(many, full)).mean) < 8'
    exits 2 show a.stream "${SMALL_TFT[@]}" --colours 257
    exits 2 show a.stream --colours 16
    says "needs a colour panel"
}

@test "video in which little moves stays in true colour" {
    pillow 'with open("a.stream", "wb") as stream:
    for i in range(4):
        frame = hues((135, 240), 0)
        frame.paste("white", (16 * i, 0, 16 * i + 16, 16))
        frame.save(stream, "PPM")'
    exits 0 play a.stream "${SMALL_TFT[@]}" --fps 140
    [[ $stderr != *"playing in"* ]]
}

@test "a GIF is scaled within its own palette, and loops in the engine" {
    pillow 'first = hues((330, 110), 0).quantize(40)
save_animation("a.gif", [first, first.rotate(180)], duration=20)'
    exits 0 play a.gif "${TFT[@]}" --store --loop 2 --snapshot a.ppm
    says "stored 2 frames"
    pillow 'own = set(Image.open("a.gif").convert("RGB").getdata())
shown = set(Image.open("a.ppm").crop((0, 120, 240, 200)).getdata())
assert 30 < len(shown) <= 40 and all(any(max(abs(a - b) for a, b in zip(x, y)) <= 4 for y in own) for x in shown)'
}
