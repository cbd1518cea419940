#include "host/cli/media/png.h"

#include <string.h>

#include <libavformat/avio.h>
#include <libavutil/crc.h>
#include <libavutil/imgutils.h>
#include <libavutil/intreadwrite.h>
#include <libswscale/swscale.h>

#include "host/cli/media/complaints.h"

#define SIGNATURE "\x89PNG\r\n\x1a\n"

enum {
    SIGNATURE_BYTES = 8,
    CHUNK_OVERHEAD = 12, /* size, type and CRC */
    SEQUENCE_BYTES = 4,
    HEADER_BYTES = 13,
    HEADER_DEPTH = 8,
    HEADER_COLOUR_TYPE = 9,
    PLACEMENT_BYTES = 26,
    COLOUR_GREY = 0,
    COLOUR_PALETTE = 3,
    DISPOSE_TO_CLEAR = 1,
    DISPOSE_TO_PREVIOUS = 2
};

/* ---- Reading chunks ---- */

static int keep(struct png_chunk *chunk, const uint8_t *data, uint32_t size)
{
    if (size > sizeof chunk->bytes) {
        return AVERROR_INVALIDDATA;
    }
    memcpy(chunk->bytes, data, size);
    chunk->size = size;
    return 0;
}

static void take_header(struct png *png, const uint8_t *data)
{
    keep(&png->header, data, HEADER_BYTES);
    png->palette.size = png->transparency.size = 0;
    png->placement = (struct png_placement){.width = AV_RB32(data), .height = AV_RB32(data + 4)};
}

static void take_placement(struct png *png, const uint8_t *data)
{
    png->placement = (struct png_placement){.width = AV_RB32(data + 4),
                                            .height = AV_RB32(data + 8),
                                            .left = AV_RB32(data + 12),
                                            .top = AV_RB32(data + 16),
                                            .disposal = data[24],
                                            .blends = data[25] != 0};
}

/* Compressed pixels go to `pixels`. As in viewers, damage to a chunk of no use is no failure. */
static int take_chunk(struct png *png, const uint8_t *type, uint32_t size, AVIOContext *pixels)
{
    const uint8_t *data = type + 4;
    int error = 0;
    if (memcmp(type, "IHDR", 4) == 0 && size == HEADER_BYTES) {
        take_header(png, data);
    } else if (memcmp(type, "fcTL", 4) == 0 && size == PLACEMENT_BYTES) {
        take_placement(png, data);
    } else if (memcmp(type, "PLTE", 4) == 0) {
        error = keep(&png->palette, data, size);
    } else if (memcmp(type, "tRNS", 4) == 0) {
        error = keep(&png->transparency, data, size);
    } else if (memcmp(type, "IDAT", 4) == 0 && pixels != NULL) {
        avio_write(pixels, data, (int)size);
    } else if (memcmp(type, "fdAT", 4) == 0 && pixels != NULL && size >= SEQUENCE_BYTES) {
        avio_write(pixels, data + SEQUENCE_BYTES, (int)size - SEQUENCE_BYTES);
    } else {
        return 0;
    }
    uint32_t crc = ~av_crc(av_crc_get_table(AV_CRC_32_IEEE_LE), UINT32_MAX, type, 4 + size);
    return crc == AV_RB32(data + size) ? error : AVERROR_INVALIDDATA;
}

static int take_chunks(struct png *png, const uint8_t *bytes, int size, AVIOContext *pixels)
{
    bool is_file = size >= SIGNATURE_BYTES && memcmp(bytes, SIGNATURE, SIGNATURE_BYTES) == 0;
    int at = is_file ? SIGNATURE_BYTES : 0;
    while (size - at >= CHUNK_OVERHEAD &&
           AV_RB32(bytes + at) <= (uint32_t)(size - at - CHUNK_OVERHEAD)) {
        const uint8_t *type = bytes + at + 4;
        uint32_t chunk_size = AV_RB32(bytes + at);
        int error = take_chunk(png, type, chunk_size, pixels);
        if (error != 0 || memcmp(type, "IEND", 4) == 0) {
            return error;
        }
        at += CHUNK_OVERHEAD + (int)chunk_size;
    }
    return is_file || at < size ? AVERROR_INVALIDDATA : 0;
}

int png_read_preamble(struct png *png, const uint8_t *bytes, int size)
{
    return take_chunks(png, bytes, size, NULL);
}

/* ---- Writing a plain PNG ---- */

static void turn_shallow_grey_into_palette(struct png *png)
{
    uint8_t *header = png->header.bytes;
    if (header[HEADER_COLOUR_TYPE] != COLOUR_GREY || header[HEADER_DEPTH] == 0 ||
        header[HEADER_DEPTH] >= 8 || png->transparency.size != 2) {
        return;
    }
    uint32_t levels = 1U << header[HEADER_DEPTH];
    uint32_t clear_level = AV_RB16(png->transparency.bytes);
    for (size_t level = 0; level < levels; level++) {
        memset(png->palette.bytes + 3 * level, (int)(255 * level / (levels - 1)), 3);
        png->transparency.bytes[level] = level == clear_level ? 0 : 255;
    }
    png->palette.size = 3 * levels;
    png->transparency.size = levels;
    header[HEADER_COLOUR_TYPE] = COLOUR_PALETTE;
}

/* The CRC is left 0, so the decoder must not be told to check it. */
static uint8_t *put_chunk(uint8_t *out, const char *type, const uint8_t *data, uint32_t size)
{
    AV_WB32(out, size);
    memcpy(out + 4, type, 4);
    memcpy(out + 8, data, size);
    AV_WB32(out + 8 + size, 0);
    return out + CHUNK_OVERHEAD + size;
}

static int write_plain(struct png *png, const uint8_t *pixels, int size, AVPacket *packet)
{
    int64_t duration = packet->duration;
    av_packet_unref(packet);
    int room = SIGNATURE_BYTES + 5 * CHUNK_OVERHEAD + 3 * (int)sizeof png->header.bytes;
    if (size > INT_MAX - room || av_new_packet(packet, size + room) < 0) {
        return AVERROR(ENOMEM);
    }
    turn_shallow_grey_into_palette(png);
    memcpy(packet->data, SIGNATURE, SIGNATURE_BYTES);
    uint8_t *header = packet->data + SIGNATURE_BYTES;
    uint8_t *out = put_chunk(header, "IHDR", png->header.bytes, png->header.size);
    AV_WB32(header + 8, png->placement.width);
    AV_WB32(header + 12, png->placement.height);
    if (png->palette.size > 0) {
        out = put_chunk(out, "PLTE", png->palette.bytes, png->palette.size);
    }
    if (png->transparency.size > 0) {
        out = put_chunk(out, "tRNS", png->transparency.bytes, png->transparency.size);
    }
    out = put_chunk(out, "IDAT", pixels, (uint32_t)size);
    out = put_chunk(out, "IEND", pixels, 0);
    av_shrink_packet(packet, (int)(out - packet->data));
    packet->duration = duration;
    packet->flags = AV_PKT_FLAG_KEY; /* or the decoder adds it to the picture before */
    return 0;
}

int png_simplify(struct png *png, AVPacket *packet)
{
    AVIOContext *gathered;
    if (avio_open_dyn_buf(&gathered) < 0) {
        return AVERROR(ENOMEM);
    }
    int error = take_chunks(png, packet->data, packet->size, gathered);
    uint8_t *pixels;
    int size = avio_close_dyn_buf(gathered, &pixels);
    if (error == 0) {
        bool is_picture = size > 0 && png->header.size > 0;
        error = is_picture ? write_plain(png, pixels, size, packet) : AVERROR_INVALIDDATA;
    }
    av_free(pixels);
    return error;
}

/* ---- Composing an animation ---- */

static uint8_t *pixel_at(const AVFrame *rgba, uint32_t x, uint32_t y)
{
    return rgba->data[0] + (ptrdiff_t)y * rgba->linesize[0] + (ptrdiff_t)4 * x;
}

static void clear(AVFrame *rgba, struct png_placement area)
{
    for (uint32_t y = 0; y < area.height; y++) {
        memset(pixel_at(rgba, area.left, area.top + y), 0, (size_t)4 * area.width);
    }
}

static AVFrame *new_rgba(uint32_t width, uint32_t height)
{
    AVFrame *rgba = av_frame_alloc();
    if (rgba == NULL) {
        return NULL;
    }
    rgba->format = AV_PIX_FMT_RGBA;
    rgba->width = (int)width;
    rgba->height = (int)height;
    if (av_frame_get_buffer(rgba, 64) < 0) {
        av_frame_free(&rgba);
        return NULL;
    }
    clear(rgba, (struct png_placement){.width = width, .height = height});
    return rgba;
}

/* Disposes of the last frame, and saves what the next will cover. */
static int prepare_canvas(struct png *png, int64_t max_pixels)
{
    uint32_t width = AV_RB32(png->header.bytes);
    uint32_t height = AV_RB32(png->header.bytes + 4);
    if (png->canvas == NULL &&
        av_image_check_size2(width, height, max_pixels, AV_PIX_FMT_RGBA, 0, NULL) == 0) {
        png->canvas = new_rgba(width, height);
    }
    if (png->drawn.disposal == DISPOSE_TO_PREVIOUS) {
        FFSWAP(AVFrame *, png->canvas, png->covered);
    }
    av_frame_free(&png->covered);
    if (png->canvas == NULL || av_frame_make_writable(png->canvas) < 0) {
        return AVERROR(ENOMEM);
    }
    if (png->drawn.disposal == DISPOSE_TO_CLEAR) {
        clear(png->canvas, png->drawn);
    }
    if (png->placement.disposal == DISPOSE_TO_PREVIOUS) {
        png->covered = av_frame_clone(png->canvas);
    }
    return av_frame_make_writable(png->canvas);
}

static void blend(uint8_t *below, const uint8_t *above)
{
    int above_weight = 255 * above[3];
    int below_weight = below[3] * (255 - above[3]);
    int weight = above_weight + below_weight;
    for (int i = 0; i < 3 && weight > 0; i++) {
        below[i] = (uint8_t)((above[i] * above_weight + below[i] * below_weight) / weight);
    }
    below[3] = (uint8_t)(weight / 255);
}

static int draw(struct png *png, const AVFrame *frame)
{
    struct png_placement area = png->placement;
    if ((int64_t)area.left + area.width > png->canvas->width ||
        (int64_t)area.top + area.height > png->canvas->height) {
        return AVERROR_INVALIDDATA;
    }
    png->drawn = area;
    if (!area.blends) {
        clear(png->canvas, area);
    }
    png->converter = sws_getCachedContext(
        png->converter, frame->width, frame->height, frame->format, frame->width, frame->height,
        AV_PIX_FMT_RGBA, SWS_POINT | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP,
        NULL, NULL, NULL);
    AVFrame *rgba = png->converter ? new_rgba(area.width, area.height) : NULL;
    int error = rgba ? FFMIN(sws_scale_frame(png->converter, rgba, frame), 0) : AVERROR(ENOMEM);
    for (uint32_t y = 0; rgba != NULL && y < area.height; y++) {
        for (uint32_t x = 0; x < area.width; x++) {
            blend(pixel_at(png->canvas, area.left + x, area.top + y), pixel_at(rgba, x, y));
        }
    }
    av_frame_free(&rgba);
    return error;
}

int png_compose(struct png *png, AVFrame *frame, int64_t max_pixels)
{
    TRY_AV(prepare_canvas(png, max_pixels));
    TRY_AV(draw(png, frame));
    int64_t duration = frame->pkt_duration;
    av_frame_unref(frame);
    TRY_AV(av_frame_ref(frame, png->canvas));
    frame->pkt_duration = duration;
    return 0;
}

void png_free(struct png *png)
{
    av_frame_free(&png->canvas);
    av_frame_free(&png->covered);
    sws_freeContext(png->converter);
}
