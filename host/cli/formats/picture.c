#include "host/cli/formats/picture.h"

#include <inttypes.h>
#include <string.h>

#include <libavutil/pixdesc.h>
#include <libexif/exif-data.h>
#include <libswscale/swscale.h>

#include "host/cli/formats/complaints.h"

struct orientation orientation_of_tag(uint32_t tag)
{
    static const struct orientation ways[] = {{1, 0, 0, 1},   {-1, 0, 0, 1}, {-1, 0, 0, -1},
                                              {1, 0, 0, -1},  {0, 1, 1, 0},  {0, -1, 1, 0},
                                              {0, -1, -1, 0}, {0, 1, -1, 0}};
    return ways[tag >= 1 && tag <= 8 ? tag - 1 : 0];
}

int orientation_of_exif(const uint8_t *exif, size_t size, struct orientation *orientation)
{
    /* libexif needs JPEG's mark, which other formats should leave out, and some programs do not. */
    static const char mark[6] = "Exif\0";
    size_t skipped = size >= sizeof mark && memcmp(exif, mark, sizeof mark) == 0 ? sizeof mark : 0;
    size = FFMIN(size - skipped, UINT16_MAX);
    uint8_t marked[sizeof mark + UINT16_MAX];
    memcpy(marked, mark, sizeof mark);
    memcpy(marked + sizeof mark, exif + skipped, size);
    ExifData *data = exif_data_new_from_data(marked, (unsigned)(sizeof mark + size));
    if (data == NULL) {
        return AVERROR(ENOMEM);
    }
    const ExifEntry *entry = exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
    if (entry != NULL && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2) {
        *orientation =
            orientation_of_tag(exif_get_short(entry->data, exif_data_get_byte_order(data)));
    }
    exif_data_unref(data);
    return 0;
}

uint64_t picture_delay_ns(uint32_t delay_ms)
{
    return (delay_ms > 10 ? delay_ms : 100) * UINT64_C(1000000);
}

int picture_check_size(int64_t width, int64_t height)
{
    const bool is_empty = width <= 0 || height <= 0;
    if (is_empty || width > MAX_PIXELS / height) {
        return COMPLAIN(is_empty ? ERROR_DAMAGED : ERROR_TOO_LARGE, "it is %" PRId64 "x%" PRId64,
                        width, height);
    }
    return 0;
}

int picture_new_frame(AVFrame **frame, enum AVPixelFormat format, int64_t width, int64_t height)
{
    TRY_AV(picture_check_size(width, height));
    AVFrame *made = *frame = *frame ? *frame : av_frame_alloc();
    if (made == NULL) {
        return AVERROR(ENOMEM);
    }
    av_frame_unref(made);
    made->format = format;
    made->width = (int)width;
    made->height = (int)height;
    TRY_AV(av_frame_get_buffer(made, 64));
    memset(made->buf[0]->data, 0, made->buf[0]->size);
    return 0;
}

void rgba_free(struct rgba *rgba)
{
    sws_freeContext(rgba->converter);
    rgba->converter = NULL;
    av_frame_free(&rgba->frame);
}

int rgba_make(struct rgba *rgba, const AVFrame *frame, int width, int height)
{
    const int key[] = {frame->width, frame->height,          frame->format,          width,
                       height,       (int)frame->colorspace, (int)frame->color_range};
    if (rgba->converter == NULL || memcmp(key, rgba->converter_key, sizeof key) != 0) {
        rgba_free(rgba);
        memcpy(rgba->converter_key, key, sizeof key);
        TRY_AV(picture_new_frame(&rgba->frame, AV_PIX_FMT_RGBA, width, height));
        rgba->converter = sws_getContext(
            frame->width, frame->height, frame->format, width, height, AV_PIX_FMT_RGBA,
            SWS_AREA | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP, NULL, NULL,
            NULL);
        TRY_AV(rgba->converter ? 0 : AVERROR(ENOMEM));
        const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
        if (layout->nb_components >= 3 && !(layout->flags & AV_PIX_FMT_FLAG_RGB)) {
            const int *matrix = sws_getCoefficients(frame->colorspace);
            sws_setColorspaceDetails(rgba->converter, matrix,
                                     frame->color_range == AVCOL_RANGE_JPEG, matrix, 1, 0, 1 << 16,
                                     1 << 16);
        }
    }
    TRY_AV(sws_scale(rgba->converter, (const uint8_t *const *)frame->data, frame->linesize, 0,
                     frame->height, rgba->frame->data, rgba->frame->linesize));
    return 0;
}
