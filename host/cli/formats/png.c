/* PNG and APNG. FFmpeg's decoder ignores orientation and the transparency of grey below 8 bits,
 * and refuses or miscomposes an APNG of most colour types; Debian's libpng has no APNG. So FFmpeg
 * gets each picture as a plain PNG, and frames are composed here. */
#include <string.h>

#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>

#include "host/cli/formats/canvas.h"
#include "host/cli/formats/reader.h"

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
struct png_file {
    bool is_begun;
    bool is_animated;
    uint32_t next_sequence;
    struct chunk header, palette, transparency, control;
    struct orientation orientation;
    struct canvas canvas;
};

struct png {
    struct png_file file;
    AVPacket *chunk;  /* the last one read: type, data and CRC */
    AVPacket *pixels; /* compressed, of the picture so far */
    AVPacket *plain;
    AVCodecContext *codec;
    AVFrame *frame;
    struct rgba rgba;
};

static int open_png(struct source *source, void *state)
{
    (void)source;
    struct png *png = state;
    png->chunk = av_packet_alloc();
    png->pixels = av_packet_alloc();
    png->plain = av_packet_alloc();
    png->frame = av_frame_alloc();
    png->codec = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_PNG));
    if (!png->chunk || !png->pixels || !png->plain || !png->frame || !png->codec) {
        return AVERROR(ENOMEM);
    }
    png->codec->max_pixels = MAX_PADDED_PIXELS;
    png->codec->err_recognition = AV_EF_EXPLODE;
    return avcodec_open2(png->codec, NULL, NULL);
}

/* ---- Writing a plain PNG ---- */

static void turn_shallow_grey_into_palette(struct png_file *file)
{
    uint8_t *header = file->header.bytes;
    if (header[HEADER_COLOUR_TYPE] != COLOUR_GREY || header[HEADER_DEPTH] == 0 ||
        header[HEADER_DEPTH] >= 8 || file->transparency.size != 2) {
        return;
    }
    uint32_t levels = 1U << header[HEADER_DEPTH];
    uint32_t clear_level = AV_RB16(file->transparency.bytes) % levels;
    for (size_t level = 0; level < levels; level++) {
        memset(file->palette.bytes + 3 * level, (int)(255 * level / (levels - 1)), 3);
        file->transparency.bytes[level] = level == clear_level ? 0 : 255;
    }
    file->palette.size = 3 * levels;
    file->transparency.size = levels;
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

static int decode(struct png *png, uint32_t width, uint32_t height)
{
    struct png_file *file = &png->file;
    turn_shallow_grey_into_palette(file);
    struct chunk header = file->header;
    AV_WB32(header.bytes, width);
    AV_WB32(header.bytes + 4, height);
    AVPacket *plain = png->plain;
    av_packet_unref(plain);
    TRY_AV(packet_append(plain, SIGNATURE, strlen(SIGNATURE)));
    TRY_AV(put_chunk(plain, "IHDR", header.bytes, header.size));
    TRY_AV(file->palette.size ? put_chunk(plain, "PLTE", file->palette.bytes, file->palette.size)
                              : 0);
    TRY_AV(file->transparency.size
               ? put_chunk(plain, "tRNS", file->transparency.bytes, file->transparency.size)
               : 0);
    TRY_AV(put_chunk(plain, "IDAT", png->pixels->data, (uint32_t)png->pixels->size));
    TRY_AV(put_chunk(plain, "IEND", header.bytes, 0));
    plain->flags = AV_PKT_FLAG_KEY; /* or the decoder adds it to the picture before */
    TRY_AV(avcodec_send_packet(png->codec, plain));
    return avcodec_receive_frame(png->codec, png->frame);
}

/* ---- Making pictures ---- */

static int compose(struct png *png, uint32_t width, uint32_t height)
{
    const uint8_t *control = png->file.control.bytes;
    const struct patch patch = {.width = AV_RB32(control + 4),
                                .height = AV_RB32(control + 8),
                                .left = AV_RB32(control + 12),
                                .top = AV_RB32(control + 16),
                                .is_cleared_after = control[24] == 1,
                                .is_undone_after = control[24] == 2,
                                .blends = control[25] != 0};
    if ((uint64_t)patch.left + patch.width > width || (uint64_t)patch.top + patch.height > height) {
        return complain(ERROR_DAMAGED, "a frame lies outside the picture");
    }
    TRY_AV(decode(png, patch.width, patch.height));
    TRY_AV(rgba_make(&png->rgba, png->frame, png->frame->width, png->frame->height));
    TRY_AV(canvas_begin(&png->file.canvas, width, height, patch));
    for (uint32_t y = 0; y < patch.height; y++) {
        canvas_draw(&png->file.canvas, y, rgba_at(png->rgba.frame, 0, y));
    }
    return 0;
}

static int make_picture(struct png *png, struct picture *picture)
{
    const struct png_file *file = &png->file;
    const uint32_t width = AV_RB32(file->header.bytes);
    const uint32_t height = AV_RB32(file->header.bytes + 4);
    TRY_AV(picture_check_size(width, height));
    picture->orientation = file->orientation;
    if (file->control.size == 0) {
        picture->frame = png->frame;
        return decode(png, width, height);
    }
    const uint64_t ticks = AV_RB16(file->control.bytes + 20);
    const uint64_t tick_hz = AV_RB16(file->control.bytes + 22);
    picture->duration_ns =
        ticks ? ticks * 1000000000 / (tick_hz ? tick_hz : 100) : UNTIMED_FRAME_NS;
    TRY_AV(compose(png, width, height));
    picture->frame = file->canvas.rgba;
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
        return complain(ERROR_DAMAGED, "a palette is too long");
    }
    memcpy(chunk->bytes, data, size);
    chunk->size = size;
    return 0;
}

static int check_sequence(struct png_file *file, const uint8_t *data)
{
    return AV_RB32(data) == file->next_sequence++
               ? 0
               : complain(ERROR_DAMAGED, "frames are missing or out of order");
}

/* As in viewers, damage to a chunk of no use is no failure. */
static int take_chunk(struct source *source, struct png *png)
{
    struct png_file *file = &png->file;
    const uint8_t *data = png->chunk->data + 4;
    const uint32_t size = (uint32_t)png->chunk->size - 8;
    if (is_chunk(png, "IHDR") && size == HEADER_BYTES && file->header.size == 0) {
        TRY_AV(keep(&file->header, data, size));
        TRY_AV(picture_check_size(AV_RB32(data), AV_RB32(data + 4)));
    } else if (is_chunk(png, "PLTE") || is_chunk(png, "tRNS")) {
        TRY_AV(keep(is_chunk(png, "PLTE") ? &file->palette : &file->transparency, data, size));
    } else if (is_chunk(png, "IDAT")) {
        TRY_AV(packet_append(png->pixels, data, size));
    } else if (is_chunk(png, "acTL") && size == 8 && png->pixels->size == 0) {
        file->is_animated = true;
        source->passes = AV_RB32(data + 4);
    } else if (is_chunk(png, "fcTL") && size == CONTROL_BYTES && file->is_animated) {
        TRY_AV(check_sequence(file, data));
        TRY_AV(keep(&file->control, data, size));
        av_packet_unref(png->pixels); /* the last frame, or a still for viewers without APNG */
    } else if (is_chunk(png, "fdAT") && size >= SEQUENCE_BYTES && file->control.size > 0) {
        TRY_AV(check_sequence(file, data));
        TRY_AV(packet_append(png->pixels, data + SEQUENCE_BYTES, size - SEQUENCE_BYTES));
    } else {
        return is_chunk(png, "eXIf") ? orientation_of_exif(data, size, &file->orientation) : 0;
    }
    uint32_t crc = ~av_crc(av_crc_get_table(AV_CRC_32_IEEE_LE), UINT32_MAX, data - 4, 4 + size);
    return crc == AV_RB32(data + size) ? 0
                                       : complain(ERROR_DAMAGED, "a wrong CRC in %.4s", data - 4);
}

/* Steps over anything between two files. */
static int begin_file(struct source *source, struct png *png)
{
    for (uint64_t last_bytes = 0; last_bytes != AV_RB64(SIGNATURE);) {
        last_bytes = last_bytes << 8 | (uint8_t)avio_r8(source->bytes);
        TRY_AV(avio_feof(source->bytes) ? AVERROR_EOF : 0);
    }
    canvas_free(&png->file.canvas);
    av_packet_unref(png->pixels);
    png->file = (struct png_file){.is_begun = true, .orientation = orientation_of_tag(1)};
    return 0;
}

static int next_png(struct source *source, void *state, struct picture *picture)
{
    struct png *png = state;
    TRY_AV(png->file.is_begun ? 0 : begin_file(source, png));
    for (bool ends_picture = false; !ends_picture;) {
        av_packet_unref(png->chunk);
        TRY_AV(packet_read(png->chunk, source->bytes, (int64_t)avio_rb32(source->bytes) + 8));
        png->file.is_begun = !is_chunk(png, "IEND");
        ends_picture = !png->file.is_begun || (is_chunk(png, "fcTL") && png->file.control.size > 0);
        if (ends_picture && png->pixels->size == 0) {
            return complain(ERROR_DAMAGED, "a picture has no pixels");
        }
        TRY_AV(ends_picture && !source->is_skimming ? make_picture(png, picture) : 0);
        TRY_AV(take_chunk(source, png));
    }
    return 0;
}

static void close_png(void *state)
{
    struct png *png = state;
    canvas_free(&png->file.canvas);
    av_packet_free(&png->chunk);
    av_packet_free(&png->pixels);
    av_packet_free(&png->plain);
    av_frame_free(&png->frame);
    rgba_free(&png->rgba);
    avcodec_free_context(&png->codec);
}

const struct reader png_reader = {sizeof(struct png), open_png, next_png, close_png};
