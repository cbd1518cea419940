/* PNG and APNG. FFmpeg's decoder ignores orientation and the transparency of grey below 8 bits,
 * and refuses or miscomposes an APNG of most colour types; Debian's libpng has no APNG. So FFmpeg
 * gets each picture as a plain PNG, and frames are composed here. */
#include <string.h>

#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>

#include "host/cli/formats/canvas.h"
#include "host/cli/formats/stills.h"

#define SIGNATURE "\x89PNG\r\n\x1a\n"
#define UNTIMED_FRAME_NS (UINT64_C(1000000000) / 15)

enum {
    HEADER_BYTES = 13,
    HEADER_DEPTH = 8,
    HEADER_COLOUR_TYPE = 9,
    CONTROL_BYTES = 26,
    SEQUENCE_BYTES = 4,
    COLOUR_GREY = 0,
    COLOUR_PALETTE = 3
};

struct chunk {
    uint8_t bytes[3 * 256];
    uint32_t size;
};

/* What holds for one file. Several may come end to end. */
struct png {
    bool is_begun;
    bool is_animated;
    uint32_t next_sequence;
    struct chunk header, palette, transparency, control;
    struct orientation orientation;
    struct canvas canvas;
    AVPacket *chunk;  /* the last one read: type, data and CRC */
    AVPacket *pixels; /* compressed, of the picture so far */
};

/* ---- Writing a plain PNG ---- */

static void turn_shallow_grey_into_palette(struct png *png)
{
    uint8_t *header = png->header.bytes;
    if (header[HEADER_COLOUR_TYPE] != COLOUR_GREY || header[HEADER_DEPTH] == 0 ||
        header[HEADER_DEPTH] >= 8 || png->transparency.size != 2) {
        return;
    }
    uint32_t levels = 1U << header[HEADER_DEPTH];
    uint32_t clear_level = AV_RB16(png->transparency.bytes) % levels;
    for (size_t level = 0; level < levels; level++) {
        memset(png->palette.bytes + 3 * level, (int)(255 * level / (levels - 1)), 3);
        png->transparency.bytes[level] = level == clear_level ? 0 : 255;
    }
    png->palette.size = 3 * levels;
    png->transparency.size = levels;
    header[HEADER_COLOUR_TYPE] = COLOUR_PALETTE;
}

/* The CRC is left 0, so the decoder must not be told to check it. */
static int put_chunk(AVPacket *plain, const char *type, const uint8_t *data, uint32_t size)
{
    uint8_t length[4];
    AV_WB32(length, size);
    TRY_AV(packet_append(plain, length, 4));
    TRY_AV(packet_append(plain, type, 4));
    TRY_AV(packet_append(plain, data, size));
    return packet_append(plain, "\0\0\0", 4);
}

static int decode(struct source *source, uint32_t width, uint32_t height)
{
    struct png *png = source->state;
    turn_shallow_grey_into_palette(png);
    struct chunk header = png->header;
    AV_WB32(header.bytes, width);
    AV_WB32(header.bytes + 4, height);
    AVPacket *plain = source->packet;
    av_packet_unref(plain);
    TRY_AV(packet_append(plain, SIGNATURE, strlen(SIGNATURE)));
    TRY_AV(put_chunk(plain, "IHDR", header.bytes, header.size));
    TRY_AV(png->palette.size ? put_chunk(plain, "PLTE", png->palette.bytes, png->palette.size) : 0);
    TRY_AV(png->transparency.size
               ? put_chunk(plain, "tRNS", png->transparency.bytes, png->transparency.size)
               : 0);
    TRY_AV(put_chunk(plain, "IDAT", png->pixels->data, (uint32_t)png->pixels->size));
    TRY_AV(put_chunk(plain, "IEND", header.bytes, 0));
    return stills_decode(source);
}

/* ---- Making pictures ---- */

static int compose(struct source *source, uint32_t width, uint32_t height)
{
    struct png *png = source->state;
    const uint8_t *control = png->control.bytes;
    const struct patch patch = {.width = AV_RB32(control + 4),
                                .height = AV_RB32(control + 8),
                                .left = AV_RB32(control + 12),
                                .top = AV_RB32(control + 16),
                                .is_cleared_after = control[24] == 1,
                                .is_undone_after = control[24] == 2,
                                .blends = control[25] != 0};
    if ((uint64_t)patch.left + patch.width > width || (uint64_t)patch.top + patch.height > height) {
        return COMPLAIN(ERROR_DAMAGED, "a frame lies outside the picture");
    }
    TRY_AV(decode(source, patch.width, patch.height));
    TRY_AV(rgba_make(&source->rgba, source->frame, source->frame->width, source->frame->height));
    TRY_AV(canvas_begin(&png->canvas, width, height, patch));
    for (uint32_t y = 0; y < patch.height; y++) {
        canvas_draw(&png->canvas, y, rgba_at(source->rgba.frame, 0, y));
    }
    return 0;
}

static int make_picture(struct source *source, struct picture *picture)
{
    const struct png *png = source->state;
    const uint32_t width = AV_RB32(png->header.bytes);
    const uint32_t height = AV_RB32(png->header.bytes + 4);
    TRY_AV(picture_check_size(width, height));
    picture->orientation = png->orientation;
    if (png->control.size == 0) {
        return decode(source, width, height);
    }
    const uint64_t ticks = AV_RB16(png->control.bytes + 20);
    const uint64_t tick_hz = AV_RB16(png->control.bytes + 22);
    picture->duration_ns =
        ticks ? ticks * 1000000000 / (tick_hz ? tick_hz : 100) : UNTIMED_FRAME_NS;
    TRY_AV(compose(source, width, height));
    picture->frame = png->canvas.rgba;
    return 0;
}

/* ---- Reading chunks ---- */

static bool is_chunk(const struct png *png, const char *type)
{
    return memcmp(png->chunk->data, type, 4) == 0;
}

static int keep(struct chunk *chunk, const uint8_t *data, uint32_t size)
{
    if (size > sizeof chunk->bytes) {
        return COMPLAIN(ERROR_DAMAGED, "a palette is too long");
    }
    memcpy(chunk->bytes, data, size);
    chunk->size = size;
    return 0;
}

static int check_sequence(struct png *png, const uint8_t *data)
{
    return AV_RB32(data) == png->next_sequence++
               ? 0
               : COMPLAIN(ERROR_DAMAGED, "frames are missing or out of order");
}

/* As in viewers, damage to a chunk of no use is no failure. */
static int take_chunk(struct source *source, struct png *png)
{
    const uint8_t *data = png->chunk->data + 4;
    const uint32_t size = (uint32_t)png->chunk->size - 8;
    if (is_chunk(png, "IHDR") && size == HEADER_BYTES && png->header.size == 0) {
        TRY_AV(keep(&png->header, data, size));
        TRY_AV(picture_check_size(AV_RB32(data), AV_RB32(data + 4)));
    } else if (is_chunk(png, "PLTE") || is_chunk(png, "tRNS")) {
        TRY_AV(keep(is_chunk(png, "PLTE") ? &png->palette : &png->transparency, data, size));
    } else if (is_chunk(png, "IDAT")) {
        TRY_AV(packet_append(png->pixels, data, size));
    } else if (is_chunk(png, "acTL") && size == 8 && png->pixels->size == 0) {
        png->is_animated = true;
        source->passes = AV_RB32(data + 4);
    } else if (is_chunk(png, "fcTL") && size == CONTROL_BYTES && png->is_animated) {
        TRY_AV(check_sequence(png, data));
        TRY_AV(keep(&png->control, data, size));
        av_packet_unref(png->pixels); /* the last frame, or a still for viewers without APNG */
    } else if (is_chunk(png, "fdAT") && size >= SEQUENCE_BYTES && png->control.size > 0) {
        TRY_AV(check_sequence(png, data));
        TRY_AV(packet_append(png->pixels, data + SEQUENCE_BYTES, size - SEQUENCE_BYTES));
    } else {
        return is_chunk(png, "eXIf") ? orientation_of_exif(data, size, &png->orientation) : 0;
    }
    uint32_t crc = ~av_crc(av_crc_get_table(AV_CRC_32_IEEE_LE), UINT32_MAX, data - 4, 4 + size);
    return crc == AV_RB32(data + size) ? 0
                                       : COMPLAIN(ERROR_DAMAGED, "a wrong CRC in %.4s", data - 4);
}

static void close_png(void *state)
{
    struct png *png = state;
    canvas_free(&png->canvas);
    av_packet_free(&png->chunk);
    av_packet_free(&png->pixels);
}

/* Steps over anything between two files. */
static int begin_file(struct source *source, struct png *png)
{
    for (uint64_t last_bytes = 0; last_bytes != AV_RB64(SIGNATURE);) {
        last_bytes = last_bytes << 8 | (uint8_t)avio_r8(source->bytes);
        TRY_AV(avio_feof(source->bytes) ? AVERROR_EOF : 0);
    }
    close_png(png);
    *png = (struct png){.is_begun = true,
                        .orientation = orientation_of_tag(1),
                        .chunk = av_packet_alloc(),
                        .pixels = av_packet_alloc()};
    return png->chunk && png->pixels ? 0 : AVERROR(ENOMEM);
}

static int next_png(struct source *source, struct picture *picture)
{
    struct png *png = source->state;
    TRY_AV(png->is_begun ? 0 : begin_file(source, png));
    for (bool ends_picture = false; !ends_picture;) {
        av_packet_unref(png->chunk);
        TRY_AV(packet_read(png->chunk, source->bytes, (int64_t)avio_rb32(source->bytes) + 8));
        png->is_begun = !is_chunk(png, "IEND");
        ends_picture = !png->is_begun || (is_chunk(png, "fcTL") && png->control.size > 0);
        if (ends_picture && png->pixels->size == 0) {
            return COMPLAIN(ERROR_DAMAGED, "a picture has no pixels");
        }
        TRY_AV(ends_picture && !source->is_skimming ? make_picture(source, picture) : 0);
        TRY_AV(take_chunk(source, png));
    }
    return 0;
}

const struct reader png_reader = {sizeof(struct png), NULL, next_png, close_png};
