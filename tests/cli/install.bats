#!/usr/bin/env bats
# Builds a fresh clone once, installs it in every way, deletes it, and then uses the copies.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

# Uncommitted changes to tracked files come along, so that they are tested before the commit.
copy_checkout() {
    if [[ -e $ROOT/.git ]]; then
        git clone -q "$ROOT" "$1"
        git -C "$ROOT" diff --binary HEAD | git -C "$1" apply --allow-empty
    else
        mkdir "$1"
        tar -C "$ROOT" --exclude=./build -c . | tar -C "$1" -x
    fi
}

list_files() { (cd "$1" && find . ! -type d | LC_ALL=C sort); }

make_samples() {
    mkdir "$SAMPLES"
    ffmpeg -v error -f lavfi -i testsrc=size=128x64:rate=25:duration=0.2 "$SAMPLES/clip.gif" \
        -pix_fmt yuv420p "$SAMPLES/video.mp4" -frames:v 1 "$SAMPLES/picture.png" \
        -frames:v 1 "$SAMPLES/photo.jpg"
    "$INSTALLED/bin/lcdbus" show "$SAMPLES/picture.png" -p mi12864p --vcd "$SAMPLES/capture.vcd"
}

setup_file() {
    local top=$BATS_FILE_TMPDIR
    local make=(make -C "$top/checkout" -j"$(nproc)" CFLAGS=-O1 CXXFLAGS=-O1) # quicker to build
    export INSTALLED=$top/prefix BOARD_ONLY=$top/board-only UNPACKED=$top/unpacked SAMPLES=$top/samples
    export PKG_CONFIG_PATH=$INSTALLED/lib/pkgconfig EXAMPLES=$INSTALLED/share/doc/lcdbus/examples
    unset BUILD PREFIX DESTDIR LCDBUS_SIM_MODULE LD_LIBRARY_PATH WERROR VARIANT_FLAGS VERILATED
    copy_checkout "$top/checkout"

    mkdir "$top/broken"
    ln -s /bin/false "$top/broken/verilator"
    PATH=$top/broken:$PATH "${make[@]}" SIMULATOR=no install PREFIX="$BOARD_ONLY"

    "${make[@]}" install PREFIX="$INSTALLED"
    "${make[@]}" install PREFIX="$INSTALLED" DESTDIR="$top/a stage"
    list_files "$top/a stage$INSTALLED" >"$top/staged"
    touch "$top/a stage$INSTALLED/share/lcdbus/panels/mine.ini"
    "${make[@]}" uninstall PREFIX="$INSTALLED" DESTDIR="$top/a stage"

    "${make[@]}" deb
    mv "$top"/checkout/build/lcdbus_*.deb "$top/lcdbus.deb"
    dpkg-deb -x "$top/lcdbus.deb" "$UNPACKED"

    rm -rf "$top/checkout"
    make_samples
}

use_copy() { export LCDBUS=$1/bin/lcdbus; }

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    use_copy "$INSTALLED"
}

# compile NAME [PKG-CONFIG OPTION]: builds an installed example.
compile() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs "${@:2}" lcdbus)
    [[ $* != *--static* ]] || flags=("${flags[@]/#-llcdbus/-l:liblcdbus.a}")
    cc -Wall -Wextra -Werror "$EXAMPLES/$1.c" "${flags[@]}" -o "$1"
}

plays_an_animation() {
    noise_pbm first.pbm 128 64 1
    noise_pbm last.pbm 128 64 2
    "$PYTHON" -c 'from PIL import Image
first, last = (Image.open(name).convert("L") for name in ("first.pbm", "last.pbm"))
first.save("two.gif", save_all=True, append_images=[last], duration=20)'
    exits 0 play two.gif -p mi12864p --snapshot glass.pbm --json
    json 'j["stats"]["frames_presented"] == 2 and j["violations"] == []'
    cmp glass.pbm last.pbm
}

@test "a copy installed from a fresh clone plays an animation with the checkout gone" {
    plays_an_animation
}

@test "a copy from the package plays an animation with the checkout gone" {
    use_copy "$UNPACKED/usr"
    plays_an_animation
}

@test "the package names what it needs, belongs to root and has the udev rule" {
    local package=$BATS_FILE_TMPDIR/lcdbus.deb
    contains "$(dpkg-deb -f "$package" Depends)" libftdi1-2 libinih1 libavcodec libstdc++6
    [[ "lcdbus $(dpkg-deb -f "$package" Version)" == "$(lcdbus --version)" ]]
    [[ $(dpkg-deb -c "$package" | cut -d' ' -f2 | sort -u) == root/root ]]
    cmp "$UNPACKED/lib/udev/rules.d/60-lcdbus.rules" "$ROOT/packaging/60-lcdbus.rules"
    grep -qx prefix=/usr "$UNPACKED/usr/lib/pkgconfig/lcdbus.pc"
}

@test "DESTDIR gets the same files, and uninstall leaves only the user's own" {
    diff "$BATS_FILE_TMPDIR/staged" <(list_files "$INSTALLED")
    contains "$(<"$BATS_FILE_TMPDIR/staged")" 60-lcdbus.rules panels/mi12864p.ini
    [[ $(list_files "$BATS_FILE_TMPDIR/a stage$INSTALLED") == ./share/lcdbus/panels/mine.ini ]]
}

@test "a board-only copy builds without Verilator, and says that it has no simulator" {
    use_copy "$BOARD_ONLY"
    exits 0 panels
    exits 3 clear -p mi12864p
    says "not installed" SIMULATOR=no
}

@test "both libraries export the header's calls and nothing else" {
    grep -oP '^LCDBUS_API .*?\Klcdbus_\w+(?=\()' "$INSTALLED/include/lcdbus.h" | sort >declared
    grep -qx lcdbus_submit declared
    nm -D --defined-only -j "$INSTALLED/lib/liblcdbus.so" | sort | diff declared -
    nm -g --defined-only -j "$INSTALLED/lib/liblcdbus.a" | sort | diff declared -
    contains "$(readelf -d "$INSTALLED/lib/liblcdbus.so")" "soname: [liblcdbus.so.0]"
}

@test "the models' library, built without Verilator, exports its header's calls and needs only inih" {
    local library=$BOARD_ONLY/lib/liblcdbus-model.so
    grep -oP '^LCDBUS_API .*?\Klcdbus_\w+(?=\()' "$BOARD_ONLY/include/lcdbus_model.h" | sort >declared
    grep -qx lcdbus_model_set_pins declared
    nm -D --defined-only -j "$library" | sort | diff declared -
    run -0 ldd "$library"
    prints libinih
    run -1 grep -vE 'vdso|ld-linux|lib(inih|m|c)\.so' <<<"$output"
    cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only "$BOARD_ONLY/include/lcdbus_model.h"
    c++ -std=c++11 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c++ "$BOARD_ONLY/include/lcdbus_model.h"
}

@test "AVR firmware that polls passes against a model, and fails with a short strobe" {
    local flags firmware=(avr-gcc -mmcu=atmega328p -DF_CPU=16000000 -Os -Wall -Wextra -Werror)
    read -ra flags < <(PKG_CONFIG_PATH=$BOARD_ONLY/lib/pkgconfig pkg-config --cflags --libs lcdbus-model simavr)
    cc -O1 -Wall -Werror "$EXAMPLES/avr.c" "${flags[@]}" -o avr
    "${firmware[@]}" "$EXAMPLES/avr_firmware.c" -o good.elf
    "${firmware[@]}" -DE_HIGH_US=0.25 "$EXAMPLES/avr_firmware.c" -o hasty.elf
    run -0 ./avr good.elf "$BOARD_ONLY/share/lcdbus/panels/hd44780-16x2.ini"
    prints $'Polled          \nPolled          \n' "Writes: 28," "violations: 0"
    local reads=${output##*reads: }
    # A slower chip is polled for longer.
    run -0 ./avr good.elf hd44780-16x2 sim.oscillator_hz=135000
    prints $'Polled          \nPolled          \n'
    local more_reads=${output##*reads: }
    ((${more_reads%%,*} > 3 * ${reads%%,*} / 2))
    run -1 ./avr hasty.elf jhd615
    prints "VIOLATION read pulse: measured 437.5 ns, needs at least 450 ns"
}

@test "the header serves C++ and C99" {
    local flags
    read -ra flags < <(pkg-config --cflags --libs lcdbus)
    printf '%s\n' '#include <lcdbus.h>' '#include <stdio.h>' \
        'int main(void) { return puts(lcdbus_version()) < 0; }' | tee version.c >version.cpp
    c++ -std=c++11 -pedantic -Wall -Wextra -Werror version.cpp "${flags[@]}" -o from-c++
    cc -std=c99 -pedantic -Wall -Wextra -Werror version.c "${flags[@]}" -o from-c
    [[ $(./from-c++) == "$(pkg-config --modversion lcdbus)" && $(./from-c) == "$(./from-c++)" ]]
}

@test "one program runs on the simulator, and for a board loads neither it nor FFmpeg" {
    compile frames
    export LCDBUS_PANEL=mi12864p
    run -0 --separate-stderr env LD_DEBUG=files LCDBUS_DEVICE=sim ./frames
    [[ $output == "16 frames shown" ]]
    says "$INSTALLED/lib/lcdbus/liblcdbus-sim.so"
    [[ $(LCDBUS_PANEL=t6963c-240128 LCDBUS_DEVICE=sim ./frames) == "30 frames shown" ]]
    # The FTDI transport refuses this name before it looks at USB, where a real board may be.
    run -1 --separate-stderr env LD_DEBUG=files LCDBUS_DEVICE=d:none ./frames
    says "is not a device" libftdi1
    run -1 grep -E 'libav|libsw|freetype|lcdbus-sim|libstdc' <<<"$stderr"
}

@test "the text example, linked statically, finds the simulator" {
    compile text --static
    [[ $(readelf -d text) != *liblcdbus* ]]
    LCDBUS_PANEL=jhd615 run -0 ./text '21 °C'
    [[ ${lines[0]} == "21 °C "* ]]
}

@test "the raw example reads back what it wrote" {
    compile raw
    [[ $(./raw) == "read back 18 7E 18" ]]
}

@test "the golden-picture example passes on the right picture and fails on another" {
    compile golden
    "$PYTHON" -c 'from PIL import Image, ImageDraw
image = Image.new("1", (128, 64), 1)
ImageDraw.Draw(image).rectangle((13, 24, 114, 31), outline=0)
ImageDraw.Draw(image).rectangle((13, 24, 83, 31), fill=0)
image.save("gauge.pbm")
image.putpixel((127, 63), 0)
image.save("other.pbm")'
    ./golden gauge.pbm
    run -1 ./golden other.pbm
    prints "differs"
}

@test "Pillow's buffers reach the glass unconverted" {
    noise_pbm noise.pbm 128 64
    LD_LIBRARY_PATH=$INSTALLED/lib PYTHONPATH=$EXAMPLES "$PYTHON" -B -c 'import ctypes
from PIL import Image
from lcdbus_pillow import Panel
picture = Image.open("noise.pbm")
for image in (picture, picture.convert("L")):
    glass = ctypes.create_string_buffer(128 * 64)
    with Panel("mi12864p") as panel:
        panel.show(image)
        panel.call("flush")
        panel.call("sim_glass", 0, glass, ctypes.c_size_t(len(glass)))
    assert glass.raw == picture.convert("L").tobytes()'
}

@test "the installed Python module shows images, and carries luma's drivers" {
    # Freed memory is spoilt, so that a use of it shows without the sanitizers.
    PYTHONPATH=$(pkg-config --variable=pythondir lcdbus) MALLOC_PERTURB_=165 \
        timeout 120 "$PYTHON" -B "$ROOT/tests/python/test_module.py"
}

@test "the package's Python module is where Debian looks, has types and finds its own library" {
    local folder=/usr/lib/python3/dist-packages
    [[ -e $UNPACKED$folder/lcdbus/py.typed ]]
    PYTHONPATH=$UNPACKED$folder run -0 "$PYTHON" -B -c 'import lcdbus, sys
with lcdbus.Panel("jhd615", "sim") as panel:
    print(panel.size, lcdbus.panel.library, sys.path)'
    prints "(20, 4)" "$UNPACKED/usr/lib/liblcdbus.so" "'$folder'"
}

@test "the man page formats cleanly and has every command and option" {
    local name
    run -0 --separate-stderr env MANWIDTH=200 LC_ALL=C man --warnings -M "$INSTALLED/share/man" lcdbus
    [[ -z $stderr ]]
    for name in $(lcdbus --help --json | "$PYTHON" -c 'import json, sys
j = json.load(sys.stdin)
for each in (j, *j["commands"]):
    print(each.get("name", ""), *("--" + option["name"] for option in each["options"]))'); do
        grep -qE -- "^ +(lcdbus |-., )?$name( |$)" <<<"$output" || contains "" "$name"
    done
    prints "lcdbus doctor" "--snapshot FILE"
}

# offers WORD...: prints the completions of the last word.
offers() {
    bash -c 'source "$0"; COMP_WORDS=(lcdbus "$@"); COMP_CWORD=$#; _lcdbus; echo "${COMPREPLY[*]}"' \
        "$INSTALLED/share/bash-completion/completions/lcdbus" "$@"
}

@test "bash completes commands, options and values, and leaves files to the shell" {
    [[ $(offers doc) == doctor ]]
    [[ $(offers play --fp) == --fps ]]
    [[ $(offers doctor --fp) == "" ]]
    [[ $(offers show -p mi) == mi12864p ]]
    [[ $(offers show --panel = gg) == gg1206 ]]
    [[ $(offers --link "") == "uart spi" ]]
    [[ $(offers show pic) == "" ]]
}

# Saves each block that is marked file=NAME, and joins the sh blocks into a script.
extract_blocks() {
    awk '/^ *```/ {
            if (fenced) { fenced = 0; next }
            fenced = 1
            indent = index($0, "`")
            target = $2 ~ /^file=/ ? substr($2, 6) : $1 == "```sh" ? "page.sh" : ""
            next
        }
        fenced && target != "" { print substr($0, indent) >target }' "$1"
}

@test "the commands in the README and the docs work with the installed copy" {
    local page ran=0 failed=0
    for page in "$ROOT"/*.md "$ROOT"/docs/*.md; do
        [[ -e $page ]] || continue
        cp -r "$SAMPLES" "$BATS_TEST_TMPDIR/${page##*/}"
        cd "$BATS_TEST_TMPDIR/${page##*/}"
        extract_blocks "$page"
        [[ -e page.sh ]] || continue
        ran=$((ran + 1))
        PATH=$INSTALLED/bin:/usr/bin:/bin:/usr/sbin LD_LIBRARY_PATH=$INSTALLED/lib \
            timeout 120 bash -ex page.sh >page.log 2>&1 3>&- && continue
        printf '%s failed:\n%s\n' "$page" "$(tail -n 8 page.log)"
        failed=1
    done
    ((ran > 0 && failed == 0))
}
