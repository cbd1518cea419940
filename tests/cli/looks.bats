#!/usr/bin/env bats
# How a picture is made to look right: pixel art, icons, tones, and notes when it does not.

load helpers
load pictures

@test "pixel art is enlarged by a whole factor, centred and not dithered, whatever its two colours" {
    pillow 'from PIL import ImageOps
Path("in").mkdir()
art = noise(1, (40, 20))
art.save("in/0.png")
ImageOps.colorize(noise(2, (40, 20)).convert("L"), "navy", "orange").save("in/1.bmp")
ImageOps.colorize(noise(3, (120, 56)).convert("L"), "#999", "#bbb").save("in/2.png")
shape(noise(4, (16, 16)), "red").save("in/3.png")
save_animation("in/4.gif", [noise(5, (24, 24)), noise(6, (24, 24))])
art.transpose(Image.Transpose.ROTATE_90).save("tall.png")
placed(art, 3, 4, 2).save("wanted.pbm")'
    exits 0 play in --fps 50 --record a.gif
    pillow 'assert_shows("a.gif", [placed(noise(1, (40, 20)), 3, 4, 2), placed(noise(2, (40, 20)), 3, 4, 2),
    placed(noise(3, (120, 56)), 1, 4, 4), placed(noise(4, (16, 16)), 4, 32, 0),
    *[placed(noise(i, (24, 24)), 2, 40, 8) for i in (5, 6)]])'
    exits 0 show tall.png --rotate 90 --expect wanted.pbm
    exits 1 show in/0.png --fit --expect wanted.pbm
}

@test "an animation is pixel art only if all of it is" {
    pillow 'half = Image.new("L", (40, 20), 255)
half.paste(0, (0, 0, 20, 20))
save_animation("a.gif", [half, Image.new("L", (40, 20), 128)])'
    exits 0 play a.gif --frames 1 --snapshot a.pbm
    [[ $(lit a.pbm) == $((64 * 64)) ]]
}

@test "--scale and --at give the size and the position" {
    pillow 'art = noise(1, (40, 20))
art.save("a.png")
placed(art, 1, 44, 22).save("1.pbm")
placed(art, 2, -7, 30).save("2.pbm")
placed(art.rotate(180), 1, 5, 6).save("3.pbm")
noise(2, (256, 128)).save("large.png")
noise(2, (256, 128)).crop((64, 32, 192, 96)).save("4.pbm")'
    exits 0 show a.png --scale 1 --expect 1.pbm
    exits 0 show a.png --scale 2 --at -7,30 --expect 2.pbm
    exits 0 show a.png --scale 1 --at 5,6 --rotate 180 --expect 3.pbm
    exits 0 show large.png --scale 1 --expect 4.pbm
    exits 2 show a.png --at 128,0
    says "outside the 128x64 panel"
    exits 2 show a.png --at 5
    says "two whole numbers"
    exits 2 show a.png --scale 1 --fill
    says "choose one"
}

@test "a picture drawn only by its alpha shows its shape, and a white card keeps its print" {
    pillow 'from PIL import ImageOps
marked(1).save("dark.pbm")
ImageOps.invert(marked(1).convert("L")).convert("1").save("light.pbm")
shape(marked(1), "white").save("white.png")
soft = shape(marked(1).resize((512, 256)), "white")
soft.putpixel((0, 0), (255, 255, 255, 9))
soft.save("soft.png")
shape(marked(1), "black").save("black.png")
card = marked(1).convert("RGBA").resize((256, 128))
card.putpixel((0, 0), (0, 0, 0, 0))
card.save("card.png")'
    exits 0 show white.png --expect dark.pbm
    exits 0 show soft.png --expect dark.pbm
    exits 0 show black.png --background black --expect light.pbm
    exits 0 show card.png --expect dark.pbm
}

@test "a picture with detail that comes out flat gets a note, with the option that helps" {
    pillow 'dark = marked(1).convert("L").point(lambda value: 10 if value else 40).resize((256, 128))
dark.save("dark.png")
pale = shape(marked(1).resize((256, 128)), "white")
pale.paste("yellow", (16, 16, 20, 20))
pale.save("pale.png")
Image.new("L", SIZE).save("plain.png")
save_animation("fade.gif", [dark, marked(1).resize((256, 128))])'
    exits 0 show dark.png
    says "dark.png has detail" "all on" --auto-levels
    exits 0 play dark.png --threshold 128
    says "comes out all on" "--threshold 25"
    exits 0 show pale.png --dither none
    says "comes out all off" "--background black"
    for words in "show dark.png --auto-levels" "show dark.png --threshold 25" "show plain.png" "play fade.gif"; do
        read -ra arguments <<<"$words"
        exits 0 "${arguments[@]}"
        [[ ${stderr:?} != *detail* ]]
    done
}

@test "--gamma lifts the mid-tones, and --auto-levels stretches a dark picture" {
    pillow 'Image.new("L", SIZE, 64).save("grey.png")
Image.frombytes("L", SIZE, bytes(10 + x // 4 for x in range(128)) * 64).save("ramp.png")'
    exits 0 show grey.png --gamma 2 --snapshot grey.pbm
    exits 0 show ramp.png --auto-levels --snapshot ramp.pbm
    pillow 'assert abs(darkness(Image.open("grey.pbm")) - 0.785) < 0.01
ramp = [darkness(Image.open("ramp.pbm"), (x, 0, x + 4, 64)) for x in (0, 62, 124)]
assert ramp[0] == 1 and 0.5 < ramp[1] < 0.7 and ramp[2] == 0, ramp'
}

@test "automatic levels stay when a light flashes, and follow a cut at once" {
    pillow 'with open("a.stream", "wb") as stream:
    for i in range(5):
        frame = Image.frombytes("L", SIZE, bytes((150 if i == 4 else 20) + x // 2 for x in range(128)) * 64)
        if i in (1, 3):
            frame.paste(255, (48, 0, 80, 16))
        frame.save(stream, "PPM")'
    exits 0 play a.stream --auto-levels --fps 50 --record a.gif
    pillow 'rest = [frame.crop((0, 16, 128, 64)) for frame, _ in recording("a.gif")]
assert len(rest) == 5 and all(abs(darkness(frame) - darkness(rest[0])) < 0.03 for frame in rest), [*map(darkness, rest)]'
}

@test "--positive keeps the tones on light dots, on dark dots, and where the panel file inverts" {
    pillow 'marked(1).save("a.pbm")
marked(1).crop((0, 0, 64, 64)).save("square.png")'
    exits 0 show a.pbm --positive --expect a.pbm
    exits 0 show a.pbm --positive --set panel.invert=yes --expect a.pbm
    exits 0 show square.png -p mi12864p --positive --snapshot b.pbm
    [[ $(lit b.pbm) == $((64 * 64 - 64)) ]]
}
