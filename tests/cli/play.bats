#!/usr/bin/env bats
# Animations, video, streams, recordings and the demos.

load helpers
load pictures

@test "a GIF and an APNG keep their delays, and an endless one ends without a terminal" {
    pillow 'for name in "a.gif", "a.png":
    save_animation(name, [marked(i) for i in range(4)], duration=[30, 70, 200, 120], loop=0)'
    exits 0 play a.gif --record gif.gif
    says "playing once"
    exits 0 play - --record png.gif < <(cat a.png)
    pillow 'for name in "gif.gif", "png.gif":
    assert_shows(name, [marked(i) for i in range(4)], [30, 70, 200, 120])'
}

@test "loop counts, --loop, --frames and --fps decide how long it plays" {
    pillow 'for name in "a.gif", "a.png":
    save_animation(name, [marked(0), marked(1)], duration=20, loop=2)
save_animation("hasty.gif", [marked(0), marked(1)], duration=0)'
    exits 0 play a.gif --json
    json 'j["frames"] == j["stats"]["frames_presented"] == 6 and j["stats"]["underruns"] == 0'
    exits 0 play a.png --json
    json 'j["frames"] == 4'
    exits 0 play --loop 4 a.gif --fps 200 --json
    json 'j["frames"] == 8 and j["seconds"] == 0.04'
    exits 0 play --loop a.gif --frames 9 --json
    json 'j["frames"] == 9'
    exits 0 play hasty.gif --json
    json 'j["frames"] == 2 and j["seconds"] == 0.2'
}

@test "a GIF's transparency and disposal are followed" {
    pillow 'frames = []
for i in range(3):
    frame = marked(i).convert("L").point(lambda value: value // 255).convert("P")
    frame.putpalette([0, 0, 0, 0, 0, 99])
    frames.append(frame)
save_animation("cleared.gif", frames, duration=40, transparency=1, disposal=2, optimize=False)
save_animation("kept.gif", frames, duration=40, transparency=1, disposal=1, optimize=False)'
    exits 0 play cleared.gif kept.gif --record a.gif
    pillow 'from PIL.ImageChops import logical_and as both
frames = [marked(i) for i in range(3)]
assert_shows("a.gif", frames + [frames[0], both(*frames[:2]), both(both(*frames[:2]), frames[2])])'
}

@test "an APNG's frames are placed, blended and disposed of, at one bit a pixel too" {
    pillow 'def frame(number: int, box: tuple, disposal: int, blends: int, row: bytes) -> list:
    left, top, width, height = box
    control = struct.pack(">5I2H2B", max(2 * number - 1, 0), width, height, left, top, 1, 50, disposal, blends)
    pixels = zlib.compress((b"\0" + row) * height)
    return [(b"fcTL", control), (b"fdAT", struct.pack(">I", 2 * number) + pixels) if number else (b"IDAT", pixels)]
def save(name: str, last_box: tuple) -> None:
    Path(name).write_bytes(png(
        (b"IHDR", struct.pack(">2I5B", *SIZE, 1, 0, 0, 0, 0)), (b"acTL", struct.pack(">2I", 4, 1)), (b"tRNS", b"\0\1"),
        *frame(0, (0, 0, 128, 64), 0, 0, b"\0" + b"\xff" * 15),
        *frame(1, (0, 8, 16, 8), 2, 1, b"\xff\0"),
        *frame(2, (0, 16, 16, 8), 1, 0, b"\xff\0"),
        *frame(3, last_box, 0, 1, b"\0"), (b"IEND", b"")))
save("a.png", (120, 56, 8, 8))
save("outside.png", (121, 56, 8, 8))'
    exits 0 play a.png --record a.gif
    pillow 'def squares(*corners: tuple) -> Image.Image:
    wanted = Image.new("1", SIZE, 1)
    for x, y in corners:
        wanted.paste(0, (x, y, x + 8, y + 8))
    return wanted
bar = [(0, y) for y in range(0, 64, 8)]
broken = bar[:2] + bar[3:]
assert_shows("a.gif", [squares(*bar), squares(*bar, (8, 8)), squares(*broken, (8, 16)), squares(*broken, (120, 56))])'
    exits 2 play outside.png
    says "outside.png: truncated or damaged"
}

@test "--loop goes on until Ctrl-C, without a terminal too, and the queue that it leaves is not dropped frames" {
    pillow 'save_animation("a.gif", [marked(0), marked(1)], duration=20)'
    start play a.gif --loop --json
    reads() { sed -n 's/^syscr: //p' "/proc/${started:?}/io"; }
    has_read() { (($(reads) > $1)); }
    eventually grep -q simulator log
    eventually has_read $(($(reads) + 20))
    interrupt
    ends_with 0
    output=$(<out) json 'j["frames"] > 2 and j["stats"]["frames_dropped"] == 0'
    contains "$(<log)" "0 late, 0 dropped"
}

@test "a folder and a list of stills play in natural order" {
    pillow 'save_frames("in", 12)'
    touch in/notes.txt in/._frame1.png
    exits 0 play in --fps 50 --record folder.gif
    exits 0 play in/frame*.png --fps 50 --record list.gif
    exits 0 play in/frame2.png in/frame1.png --as-listed --record listed.gif
    pillow 'for name in "folder.gif", "list.gif":
    assert_shows(name, [marked(i) for i in range(12)], [20] * 12)
assert_shows("listed.gif", [marked(2), marked(1)], [100, 100])'
    exits 2 play in/frame1.png in/notes.txt
    says in/notes.txt
    left_device_alone
}

@test "MP4, WebM and piped streams give every frame for its time" {
    pillow 'save_frames("in", 6)'
    encode -framerate 25 -i in/frame%d.png -f lavfi -i sine=d=0.24 -pix_fmt yuv420p a.mp4 \
        -pix_fmt yuv420p -deadline realtime a.webm -pix_fmt yuv420p a.y4m -f image2pipe -c:v pbm a.stream
    exits 0 play a.webm --threshold 128 --record webm.gif
    for ending in mp4 y4m; do
        exits 0 play - --threshold 128 --record $ending.gif < <(cat a.$ending)
    done
    exits 0 play - --fps 25 --record stream.gif < <(cat a.stream && echo)
    pillow 'for name in "mp4", "webm", "y4m", "stream":
    assert_shows(name + ".gif", [marked(i) for i in range(6)], [40] * 6)'
    exits 2 play - --loop 2 < <(cat a.y4m)
    says "cannot be read twice"
}

@test "video with a varying frame rate keeps its times" {
    pillow 'save_animation("a.gif", [marked(i) for i in range(4)], duration=[30, 200, 70, 50])'
    encode -i a.gif -vsync passthrough -enc_time_base 1/100 -pix_fmt yuv420p a.mkv
    exits 0 play - --threshold 128 --record b.gif < <(cat a.mkv)
    pillow 'assert [time for _, time in recording("b.gif")][:3] == [30, 200, 70]'
}

@test "a phone's rotation and a video's pixel shape are followed" {
    pillow 'marked(1).save("wanted.pbm")
marked(1).transpose(Image.Transpose.ROTATE_270).save("turned.png")
marked(1).resize((64, 64)).save("narrow.png")'
    encode -i turned.png -pix_fmt yuv420p plain.mp4
    encode -i plain.mp4 -i narrow.png -map 0 -c copy -metadata:s:v rotate=90 turned.mp4 \
        -map 1 -vf setsar=2 narrow.mp4
    exits 0 play turned.mp4 --threshold 128 --expect wanted.pbm
    exits 0 play narrow.mp4 --threshold 128 --expect wanted.pbm
}

@test "still areas do not shimmer under noise, as they do with error diffusion" {
    pillow 'Path("in").mkdir()
for i in range(5):
    grain = random.Random(i)
    frame = Image.frombytes("L", SIZE, bytes(2 + x * 251 // 127 + grain.randint(-2, 2) for _ in range(64) for x in range(128)))
    frame.paste(marked(i).crop((0, 0, 128, 16)))
    frame.save(f"in/{i}.png")'
    exits 0 play in --fps 50 --record steady.gif
    exits 0 play in --fps 50 --dither diffuse --record stirred.gif
    pillow 'def versions(name: str) -> int:
    return len({frame.crop((0, 16, 128, 64)).tobytes() for frame, _ in recording(name)})
assert len(recording("steady.gif")) == 5
assert (versions("steady.gif"), versions("stirred.gif")) == (1, 5)'
}

@test "truncated animations and video, and sound alone, exit 2" {
    encode -f lavfi -i testsrc=s=128x64:r=100:d=0.2 -pix_fmt yuv420p -g 1 a.mp4 \
        -pix_fmt yuv420p -g 1 -movflags faststart fast.mp4 -g 1 a.mkv -pix_fmt yuv420p a.y4m a.gif a.apng
    for whole in a.mp4 fast.mp4 a.mkv a.y4m a.gif a.apng; do
        cut_short "$whole" "cut-$whole"
        truncate -s -1 "cut-$whole"
        exits 2 play "cut-$whole" --record left.gif
        says "cut-$whole: truncated"
        [[ ! -e left.gif ]]
    done
    head -c "$(($(grep -abo trak a.mp4 | cut -d: -f1) + 50))" a.mp4 >cut-index.mp4
    exits 2 play cut-index.mp4
    says "cut-index.mp4: truncated"
    encode -f lavfi -i sine=d=0.1 sound.m4a
    exits 2 play sound.m4a
    says "sound.m4a: has no video"
}

@test "--store loops in the engine, and a clip that does not fit is refused with the sizes" {
    pillow 'save_animation("a.gif", [marked(i) for i in range(3)], duration=40)
with open("long.pbm", "wb") as stream:
    for i in range(140):
        noise(i).save(stream, "PPM")'
    exits 0 play a.gif --store --loop 1 --json
    once=$("$PYTHON" -c 'import json, sys; print(json.load(sys.stdin)["stats"]["link_bytes"])' <<<"$output")
    exits 0 play a.gif --store --loop 3 --record b.gif --json
    json "j['stats']['link_bytes'] < 1.5 * $once"
    exits 0 play a.gif --store --record c.gif
    says "until the next command"
    pillow 'frames = [marked(i) for i in range(3)]
assert_shows("b.gif", frames * 3, [40] * 9)
endless = recording("c.gif")
assert len(endless) >= 3 and all(same(frame, frames[i % 3]) for i, (frame, _) in enumerate(endless))'
    exits 2 play long.pbm --store
    says "the clip needs" "bytes"
}

@test "--live drops old frames and ends on the newest" {
    pillow 'with open("a.stream", "wb") as stream:
    for i in range(40):
        noise(i).convert("L").save(stream, "PNG")
noise(39).save("last.pbm")'
    exits 0 play - --live --expect last.pbm --json < <(cat a.stream)
    json 'j["frames"] == 40 and j["stats"]["frames_dropped"] > 0'
}

@test "Ctrl-C on a silent pipe ends cleanly and finishes the recording" {
    pillow 'marked(1).save("a.pbm")'
    mkfifo pipe
    start play pipe --live --record a.gif --json
    exec 4>pipe
    cat a.pbm >&4
    recording_began() { [[ $(find "/proc/${started:?}/fd" -lname "$PWD/[#.]*") ]] && grep -q simulator log; }
    eventually recording_began
    interrupt
    ends_with 0
    output=$(<out) json 'j["ok"] and j["frames"] == 1'
    pillow 'assert recording("a.gif")[-1][0].size == SIZE'
    [[ -z $(compgen -G '.lcdbus-*') ]]
}

@test "video recordings last as long as the clip and show its frames" {
    pillow 'save_animation("a.gif", [marked(0), marked(1)], duration=[100, 200])'
    for ending in mp4 webm; do
        exits 0 play a.gif --record "b.$ending"
        mkdir "$ending"
        encode -i "b.$ending" -compression_level 0 "$ending/%02d.png"
    done
    pillow 'for ending in "mp4", "webm":
    frames = [dots(Image.open(path)) for path in sorted(Path(ending).iterdir())]
    assert len(frames) in (15, 16), len(frames)
    assert all(same(frame, marked(i >= 5)) for i, frame in enumerate(frames))'
}

@test "the ideal view has whole frames on a slow controller, and the eye sees them fade" {
    pillow 'save_animation("a.gif", [noise(i, (192, 64)) for i in range(4)], duration=30)
save_animation("b.gif", [marked(0), marked(1)], duration=200)'
    sed s/mi12864p/powerlight-19264/ plain.ini >slow.ini
    exits 0 play a.gif -p ./slow.ini --record ideal.gif
    exits 0 play b.gif --view eye --record eye.gif
    pillow 'assert_shows("ideal.gif", [noise(i, (192, 64)) for i in range(4)])
levels = [darkness(dots(frame), (8, 8, 16, 16)) for frame in ImageSequence.Iterator(Image.open("eye.gif"))]
assert levels == sorted(levels) and len(set(levels)) > 5 and levels[-1] > 0.95, levels'
}

@test "each demo moves, on each kind of panel that it suits" {
    for run in {solid,plasma,starfield,scroller}:{mi12864p,powerlight-19264} grey:gg1206 \
        {bars,digits,scroller}:{jhd615,hd44780-16x2} bars:hd44780-40x4; do
        exits 0 demo "${run%:*}" -p "${run#*:}" --frames 3 --fps 10 --record "$run.gif"
    done
    pillow 'for path in Path().glob("*.gif"):
    assert Image.open(path).n_frames >= 3, path'
    exits 2 demo plasma -p jhd615
    says "choose from: bars, digits, scroller"
}

@test "the scroller moves the picture with the controller, not by rewriting it" {
    exits 0 demo scroller --frames 1 --snapshot a.pbm
    exits 0 demo scroller --frames 11 --fps 500 --snapshot b.pbm --json
    json 'j["stats"]["bus_cycles"] < 4 * 1048'
    pillow 'assert same(Image.open("a.pbm").crop((0, 10, 128, 64)), Image.open("b.pbm").crop((0, 0, 128, 54)))'
}

@test "a demo ends by itself without a terminal" {
    exits 0 demo --fps 2 --json
    json 'j["demo"] == "solid" and j["frames"] == 8 and j["stats"]["underruns"] == 0'
}
