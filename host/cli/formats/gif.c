/* GIF, through giflib. FFmpeg paints the file's background colour where browsers paint nothing. */
#include <gif_lib.h>
#include <string.h>

#include <libavutil/intreadwrite.h>

#include "host/cli/formats/canvas.h"
#include "host/cli/formats/stills.h"

struct gif {
    GifFileType *file;
    struct canvas canvas;
    GraphicsControlBlock control; /* of the image to come */
    bool is_timed;                /* it has a delay or a loop count */
    bool starts_with_part;        /* the first image leaves some of the screen bare */
    bool has_wide_codes;          /* giflib refuses the present image */
    uint8_t indices[UINT16_MAX];
    uint8_t row[UINT16_MAX][4];
};

static int read_bytes(GifFileType *file, GifByteType *bytes, int size)
{
    const int count = size > 0 ? avio_read(file->UserData, bytes, size) : 0;
    return FFMAX(count, 0);
}

static int error_of(int code)
{
    return code == D_GIF_ERR_READ_FAILED ? ERROR_TRUNCATED
           : code == D_GIF_ERR_NOT_ENOUGH_MEM
               ? AVERROR(ENOMEM)
               : COMPLAIN(ERROR_DAMAGED, "%s",
                          GifErrorString(code) ? GifErrorString(code) : "a bad block");
}

static int check(const struct gif *gif, int result)
{
    return result == GIF_OK ? 0 : error_of(gif->file->Error);
}

static int open_gif(struct source *source)
{
    struct gif *gif = source->state;
    int code = 0;
    gif->file = DGifOpen(source->bytes, read_bytes, &code);
    gif->control.TransparentColor = NO_TRANSPARENT_COLOR;
    return gif->file ? 0 : error_of(code);
}

static int read_extension(struct source *source, struct gif *gif)
{
    int kind;
    GifByteType *block; /* its size comes first */
    TRY_AV(check(gif, DGifGetExtension(gif->file, &kind, &block)));
    if (block != NULL && kind == GRAPHICS_EXT_FUNC_CODE) {
        DGifExtensionToGCB(block[0], block + 1, &gif->control);
        gif->is_timed |= gif->control.DelayTime > 0;
    }
    bool is_loop =
        block != NULL && kind == APPLICATION_EXT_FUNC_CODE && block[0] == 11 &&
        (memcmp(block + 1, "NETSCAPE2.0", 11) == 0 || memcmp(block + 1, "ANIMEXTS1.0", 11) == 0);
    while (block != NULL) {
        TRY_AV(check(gif, DGifGetExtensionNext(gif->file, &block)));
        if (is_loop && block != NULL && block[0] >= 3 && block[1] == 1) {
            /* It counts the repeats after the first pass, as browsers read it. */
            uint32_t repeats = block[2] | (uint32_t)block[3] << 8;
            source->passes = repeats ? repeats + 1 : 0;
            gif->is_timed = true;
        }
    }
    return 0;
}

static int skip_pixels(struct gif *gif)
{
    GifByteType *block;
    for (bool has_more = !gif->has_wide_codes; has_more; has_more = block != NULL) {
        TRY_AV(check(gif, DGifGetCodeNext(gif->file, &block)));
    }
    return 0;
}

/* ---- Codes that start at over 8 bits: giflib refuses them, so FFmpeg unpacks those ---- */

/* Makes a GIF of the one image, in which each pixel's blue is its index. */
static int gather_wide_codes(struct gif *gif, AVPacket *codes)
{
    AVIOContext *bytes = gif->file->UserData;
    uint8_t head[13 + 3 * 256 + 10] = "GIF89a\0\0\0\0\xf7";
    uint8_t *descriptor = head + sizeof head - 10;
    for (size_t i = 0; i < 256; i++) {
        head[13 + 3 * i + 2] = (uint8_t)i;
    }
    descriptor[0] = ',';
    AV_WL16(descriptor + 5, (uint16_t)gif->file->Image.Width);
    AV_WL16(descriptor + 7, (uint16_t)gif->file->Image.Height);
    memcpy(head + 6, descriptor + 5, 4);
    av_packet_unref(codes);
    TRY_AV(packet_append(codes, head, sizeof head));
    /* giflib has taken the size of the codes. Then each block ends with the next one's size. */
    TRY_AV(avio_skip(bytes, -1) < 0 ? AVERROR(EIO) : packet_read(codes, bytes, 2));
    while (codes->data[codes->size - 1] != 0) {
        TRY_AV(packet_read(codes, bytes, codes->data[codes->size - 1] + 1));
    }
    return packet_append(codes, ";", 1);
}

static int read_indices(struct gif *gif, const AVFrame *wide, int line)
{
    if (!gif->has_wide_codes) {
        return check(gif, DGifGetLine(gif->file, gif->indices, gif->file->Image.Width));
    }
    for (uint32_t x = 0; x < (uint32_t)wide->width; x++) {
        gif->indices[x] = (uint8_t)AV_RN32(rgba_at(wide, x, (uint32_t)line));
    }
    return 0;
}

/* ---- Images ---- */

static int draw_pixels(struct source *source, struct gif *gif)
{
    const GifImageDesc *image = &gif->file->Image;
    const ColorMapObject *map = image->ColorMap ? image->ColorMap : gif->file->SColorMap;
    if (map == NULL) {
        return error_of(D_GIF_ERR_NO_COLOR_MAP);
    }
    uint8_t colours[256][4] = {{0}};
    for (int i = 0; i < map->ColorCount; i++) {
        memcpy(colours[i], &map->Colors[i], 3);
        colours[i][3] = i == gif->control.TransparentColor ? 0 : 255;
    }
    static const struct {
        int first, step;
    } fields[] = {{0, 8}, {4, 8}, {2, 4}, {1, 2}, {0, 1}};
    TRY_AV(gif->has_wide_codes ? stills_decode(source) : 0);
    int line = 0;
    for (int field = image->Interlace ? 0 : 4; field < (image->Interlace ? 4 : 5); field++) {
        for (int y = fields[field].first; y < image->Height; y += fields[field].step) {
            TRY_AV(read_indices(gif, source->frame, line++));
            for (int x = 0; x < image->Width; x++) {
                memcpy(gif->row[x], colours[gif->indices[x]], 4);
            }
            canvas_draw(&gif->canvas, (uint32_t)y, gif->row[0]);
        }
    }
    return 0;
}

static int read_image(struct source *source, struct gif *gif, struct picture *picture)
{
    const int result = DGifGetImageHeader(gif->file);
    gif->has_wide_codes =
        result != GIF_OK && gif->file->Error == D_GIF_ERR_READ_FAILED && !avio_feof(source->bytes);
    TRY_AV(gif->has_wide_codes ? gather_wide_codes(gif, source->packet) : check(gif, result));
    const GifImageDesc *image = &gif->file->Image;
    /* Early encoders wrote 4 for "restore to previous". */
    const struct patch patch = {.left = (uint32_t)image->Left,
                                .top = (uint32_t)image->Top,
                                .width = (uint32_t)image->Width,
                                .height = (uint32_t)image->Height,
                                .blends = true,
                                .is_cleared_after = gif->control.DisposalMode == DISPOSE_BACKGROUND,
                                .is_undone_after = gif->control.DisposalMode == DISPOSE_PREVIOUS ||
                                                   gif->control.DisposalMode == 4};
    uint32_t width = gif->file->SWidth ? (uint32_t)gif->file->SWidth : patch.left + patch.width;
    uint32_t height = gif->file->SHeight ? (uint32_t)gif->file->SHeight : patch.top + patch.height;
    if (source->pictures_read == 0) {
        gif->starts_with_part = patch.width < width || patch.height < height;
    }
    gif->is_timed |= patch.is_cleared_after || patch.is_undone_after;
    TRY_AV(source->is_skimming ? 0 : canvas_begin(&gif->canvas, width, height, patch));
    TRY_AV(source->is_skimming || patch.width == 0 || patch.height == 0 ? skip_pixels(gif)
                                                                        : draw_pixels(source, gif));
    picture->frame = gif->canvas.rgba;
    picture->duration_ns = picture_delay_ns(10 * (uint32_t)gif->control.DelayTime);
    gif->control = (GraphicsControlBlock){.TransparentColor = NO_TRANSPARENT_COLOR};
    return 0;
}

static int next_image(struct source *source, struct gif *gif, struct picture *picture)
{
    for (bool follows_image = source->pictures_read > 0;; follows_image = false) {
        GifRecordType record;
        if (DGifGetRecordType(gif->file, &record) != GIF_OK) {
            /* Some programs leave the trailer out, and browsers do not mind. */
            return follows_image && avio_feof(source->bytes) ? AVERROR_EOF
                                                             : error_of(gif->file->Error);
        }
        if (record != EXTENSION_RECORD_TYPE) {
            return record == IMAGE_DESC_RECORD_TYPE ? read_image(source, gif, picture)
                                                    : AVERROR_EOF;
        }
        TRY_AV(read_extension(source, gif));
    }
}

static int next_gif(struct source *source, struct picture *picture)
{
    struct gif *gif = source->state;
    if (source->is_skimming || !source->is_tiled) {
        int error = next_image(source, gif, picture);
        source->is_tiled = source->is_skimming && gif->starts_with_part && !gif->is_timed;
        return error;
    }
    if (source->pictures_read > 0) {
        return AVERROR_EOF;
    }
    for (uint64_t i = 0; i < source->frames; i++) {
        TRY_AV(next_image(source, gif, picture));
    }
    return 0;
}

static void close_gif(void *state)
{
    struct gif *gif = state;
    DGifCloseFile(gif->file, NULL);
    canvas_free(&gif->canvas);
}

const struct reader gif_reader = {sizeof(struct gif), open_gif, next_gif, close_gif};
