#include "host/cli/media/outline.h"

#include <string.h>

#include <libavutil/macros.h>

enum {
    GIF_IMAGE = 0x2c,
    GIF_EXTENSION = 0x21,
    GIF_APPLICATION = 0xff,
    GIF_TRAILER = 0x3b
};

static void skip_palette(AVIOContext *file, int flags)
{
    if (flags & 0x80) {
        avio_skip(file, 3 << ((flags & 7) + 1));
    }
}

static void skip_sub_blocks(AVIOContext *file)
{
    for (int size; (size = avio_r8(file)) != 0;) { /* also 0 at the end of the file */
        avio_skip(file, size);
    }
}

static void read_extension(AVIOContext *file, struct outline *outline)
{
    static const char looping[] = "\x0bNETSCAPE2.0\x03\x01";
    if (avio_r8(file) == GIF_APPLICATION) {
        uint8_t start[sizeof looping - 1];
        int64_t position = avio_tell(file);
        if (avio_read(file, start, sizeof start) == sizeof start &&
            memcmp(start, looping, sizeof start) == 0) {
            /* It counts the repeats after the first pass, as browsers read it. */
            uint32_t repeats = avio_rl16(file);
            outline->passes = repeats ? repeats + 1 : 0;
        }
        avio_seek(file, position, SEEK_SET);
    }
    skip_sub_blocks(file);
}

struct outline outline_gif(AVIOContext *file)
{
    struct outline outline = {.passes = 1};
    avio_skip(file, 10);
    int flags = avio_r8(file);
    avio_skip(file, 2);
    skip_palette(file, flags);
    for (int previous = 0, block;; previous = block) {
        bool is_between_blocks = !avio_feof(file);
        block = avio_r8(file);
        if (block == GIF_EXTENSION) {
            read_extension(file, &outline);
        } else if (block == GIF_IMAGE) {
            avio_skip(file, 8);
            skip_palette(file, avio_r8(file));
            avio_skip(file, 1);
            skip_sub_blocks(file);
            outline.frames++;
        } else {
            /* Some programs leave the trailer out, and browsers do not mind. */
            outline.is_whole = block == GIF_TRAILER ||
                               (previous == GIF_IMAGE && is_between_blocks && avio_feof(file));
            return outline;
        }
    }
}

struct outline outline_apng(AVIOContext *file)
{
    struct outline outline = {.passes = 1};
    avio_skip(file, 8);
    while (!outline.is_whole && !avio_feof(file)) {
        uint32_t size = avio_rb32(file);
        uint32_t type = avio_rl32(file);
        int64_t next = avio_tell(file) + size + 4;
        if (type == MKTAG('a', 'c', 'T', 'L')) {
            outline.frames = avio_rb32(file);
            outline.passes = avio_rb32(file);
        }
        outline.is_whole = type == MKTAG('I', 'E', 'N', 'D');
        if (avio_feof(file) || avio_seek(file, next, SEEK_SET) < 0) {
            break;
        }
    }
    return outline;
}
