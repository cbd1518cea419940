/* The first page of a TIFF, through libtiff. FFmpeg makes solid black of tiles and of JPEG. */
#include <libavutil/intreadwrite.h>
#include <tiffio.h>

#include "host/cli/formats/reader.h"

struct layout {
    uint16_t photometric, bits, samples, planar, orientation;
    uint32_t colours; /* how many of the samples are not extra; 0 for a kind not known here */
    uint16_t *map[3];
    bool has_alpha;
    bool is_premultiplied;
};

static tmsize_t read_bytes(thandle_t bytes, void *buffer, tmsize_t size)
{
    int count = size > 0 ? avio_read(bytes, buffer, (int)FFMIN(size, INT_MAX)) : 0;
    return FFMAX(count, 0);
}

static toff_t seek(thandle_t bytes, toff_t offset, int whence)
{
    return (toff_t)avio_seek(bytes, (int64_t)offset, whence);
}

static toff_t size_of(thandle_t bytes)
{
    return (toff_t)avio_size(bytes);
}

static int leave_open(thandle_t bytes)
{
    (void)bytes;
    return 0;
}

__attribute__((format(printf, 4, 0))) static int hear(TIFF *file, void *context, const char *module,
                                                      const char *format, va_list values)
{
    (void)file, (void)context, (void)module;
    av_vlog(NULL, AV_LOG_ERROR, format, values);
    return 1;
}

static TIFF *open_tiff(AVIOContext *bytes)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (options == NULL) {
        return COMPLAIN(NULL, "out of memory");
    }
    TIFFSetWarningHandler(NULL);
    TIFFOpenOptionsSetMaxSingleMemAlloc(
        options, (tmsize_t)FFMIN(INT64_C(8) * MAX_PIXELS, TIFF_TMSIZE_T_MAX));
    TIFFOpenOptionsSetErrorHandlerExtR(options, hear, NULL);
    TIFF *file = TIFFClientOpenExt("TIFF", "rm", bytes, read_bytes, read_bytes, seek, leave_open,
                                   size_of, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return file;
}

static int read_layout(TIFF *file, struct layout *layout)
{
    uint16_t format = SAMPLEFORMAT_UINT;
    uint16_t extras = 0;
    uint16_t *kinds = NULL;
    *layout = (struct layout){.photometric = UINT16_MAX};
    TIFFGetField(file, TIFFTAG_PHOTOMETRIC, &layout->photometric);
    TIFFGetField(file, TIFFTAG_SAMPLEFORMAT, &format);
    TIFFGetField(file, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    TIFFGetFieldDefaulted(file, TIFFTAG_BITSPERSAMPLE, &layout->bits);
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLESPERPIXEL, &layout->samples);
    TIFFGetFieldDefaulted(file, TIFFTAG_PLANARCONFIG, &layout->planar);
    TIFFGetFieldDefaulted(file, TIFFTAG_ORIENTATION, &layout->orientation);
    const uint16_t kind = layout->photometric;
    if (format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_VOID && kind != PHOTOMETRIC_LOGL &&
        kind != PHOTOMETRIC_LOGLUV) {
        return COMPLAIN(ERROR_UNSUPPORTED, "signed or floating-point samples");
    }
    uint16_t inks = INKSET_CMYK;
    TIFFGetField(file, TIFFTAG_INKSET, &inks);
    const bool has_map =
        kind == PHOTOMETRIC_PALETTE &&
        TIFFGetField(file, TIFFTAG_COLORMAP, &layout->map[0], &layout->map[1], &layout->map[2]);
    layout->colours = kind <= PHOTOMETRIC_MINISBLACK || has_map              ? 1
                      : kind == PHOTOMETRIC_RGB                              ? 3
                      : kind == PHOTOMETRIC_SEPARATED && inks == INKSET_CMYK ? 4
                                                                             : 0;
    /* Some programs do not declare their alpha. */
    layout->has_alpha = extras > 0 ? kinds[0] != EXTRASAMPLE_UNSPECIFIED
                                   : layout->colours > 0 && layout->samples > layout->colours;
    layout->is_premultiplied = extras > 0 && kinds[0] == EXTRASAMPLE_ASSOCALPHA;
    /* Told that the alpha is multiplied in already, libtiff leaves the colours alone. */
    if (extras > 0 && kinds[0] == EXTRASAMPLE_UNASSALPHA) {
        kinds[0] = EXTRASAMPLE_ASSOCALPHA;
    }
    return 0;
}

static uint8_t unmultiplied(uint32_t value, uint32_t alpha)
{
    return (uint8_t)(alpha > 0 ? FFMIN(value * 255 / alpha, 255) : value);
}

/* ---- Sample by sample, where libtiff's conversion refuses the file or loses its alpha ---- */

static uint32_t sample_at(const uint8_t *row, size_t index, uint32_t bits)
{
    if (bits == 16) {
        return AV_RN16(row + 2 * index);
    }
    return AV_RB32(row + index * bits / 8) << index * bits % 8 >> (32 - bits);
}

/* A pixel's samples must come in their order. */
static void add_sample(const struct layout *layout, uint32_t which, uint32_t sample, uint8_t *pixel)
{
    const uint32_t value = sample * 255 / ((1U << layout->bits) - 1);
    const uint32_t flip =
        layout->photometric == PHOTOMETRIC_MINISWHITE || layout->colours == 4 ? 255 : 0;
    for (uint32_t i = 0; i < 3; i++) {
        if (which == layout->colours) {
            pixel[i] =
                (uint8_t)(unmultiplied(pixel[i] ^ flip, layout->is_premultiplied ? value : 255) ^
                          flip);
        } else if (which == 3) { /* black ink */
            pixel[i] = (uint8_t)(pixel[i] * (255 - value) / 255);
        } else if (layout->colours == 1 || which == i) {
            pixel[i] = (uint8_t)(layout->map[i] ? layout->map[i][sample] >> 8U : value ^ flip);
        }
    }
    pixel[3] = (uint8_t)(which == layout->colours ? value : 255);
}

static int read_samples(struct source *source, TIFF *file, const struct layout *layout)
{
    const uint32_t used = layout->colours + layout->has_alpha;
    if (layout->colours == 0 || layout->samples < used || layout->bits == 0 || layout->bits > 16 ||
        TIFFIsTiled(file)) {
        return COMPLAIN(ERROR_UNSUPPORTED, "colour type %u, %u x %u bits a pixel%s",
                        layout->photometric, layout->samples, layout->bits,
                        TIFFIsTiled(file) ? " in tiles" : "");
    }
    uint32_t width = 0;
    uint32_t height = 0;
    TIFFGetField(file, TIFFTAG_IMAGEWIDTH, &width);
    TIFFGetField(file, TIFFTAG_IMAGELENGTH, &height);
    TRY_AV(picture_new_frame(&source->frame, AV_PIX_FMT_RGBA, width, height));
    const size_t row_bytes = (size_t)TIFFScanlineSize(file);
    TRY_AV(row_bytes > 0 && row_bytes < INT_MAX ? av_new_packet(source->packet, (int)row_bytes)
                                                : AVERROR(ENOMEM));
    uint8_t *row = source->packet->data; /* padded, as sample_at() needs */
    const bool is_planar = layout->planar == PLANARCONFIG_SEPARATE;
    const uint32_t stride = is_planar ? 1 : layout->samples;
    for (uint32_t plane = 0; plane < (is_planar ? used : 1); plane++) {
        for (uint32_t y = 0; y < height; y++) {
            if (TIFFReadScanline(file, row, y, (uint16_t)plane) < 0) {
                return ERROR_DAMAGED;
            }
            for (uint32_t x = 0; x < width; x++) {
                for (uint32_t i = 0; i < FFMIN(stride, used); i++) {
                    add_sample(layout, plane + i,
                               sample_at(row, (size_t)x * stride + i, layout->bits),
                               rgba_at(source->frame, x, y));
                }
            }
        }
    }
    return 0;
}

/* ---- Through libtiff's conversion ---- */

/* libtiff packs its rows, and gives each pixel as a word. */
static void unpack(AVFrame *rgba, const struct layout *layout)
{
    const uint32_t *words = (const uint32_t *)rgba->data[0];
    for (uint32_t y = (uint32_t)rgba->height; y-- > 0;) {
        for (uint32_t x = (uint32_t)rgba->width; x-- > 0;) {
            const uint32_t word = words[(size_t)y * (size_t)rgba->width + x];
            const uint32_t alpha = layout->has_alpha ? TIFFGetA(word) : 255;
            uint8_t *pixel = rgba_at(rgba, x, y);
            for (uint32_t i = 0; i < 3; i++) {
                pixel[i] =
                    unmultiplied(word >> 8 * i & 0xff, layout->is_premultiplied ? alpha : 255);
            }
            pixel[3] = (uint8_t)alpha;
        }
    }
}

static int convert(struct source *source, TIFFRGBAImage *image, const struct layout *layout)
{
    const bool is_grey = image->photometric <= PHOTOMETRIC_MINISBLACK;
    const bool keeps_alpha = image->alpha && (image->photometric == PHOTOMETRIC_RGB ||
                                              (is_grey && image->bitspersample == 8));
    if (layout->has_alpha && !keeps_alpha) {
        return read_samples(source, image->tif, layout);
    }
    TRY_AV(picture_new_frame(&source->frame, AV_PIX_FMT_RGBA, image->width, image->height));
    image->req_orientation = image->orientation; /* as stored, for libtiff cannot transpose */
    if (!TIFFRGBAImageGet(image, (uint32_t *)source->frame->data[0], image->width, image->height)) {
        return ERROR_DAMAGED;
    }
    unpack(source->frame, layout);
    return 0;
}

static int read_page(struct source *source, TIFF *file, struct picture *picture)
{
    struct layout layout;
    TRY_AV(read_layout(file, &layout));
    char cause[1024] = "";
    TIFFRGBAImage image;
    int error;
    if (TIFFRGBAImageBegin(&image, file, 1, cause)) {
        error = convert(source, &image, &layout);
        TIFFRGBAImageEnd(&image);
    } else {
        uint16_t compression = COMPRESSION_NONE;
        TIFFGetField(file, TIFFTAG_COMPRESSION, &compression);
        error = TIFFIsCODECConfigured(compression) ? read_samples(source, file, &layout)
                                                   : COMPLAIN(ERROR_UNSUPPORTED, "%s", cause);
    }
    picture->orientation = orientation_of_tag(layout.orientation);
    return error;
}

static int next_tiff(struct source *source, struct picture *picture)
{
    TIFF *file = open_tiff(source->bytes);
    if (file == NULL) {
        return ERROR_DAMAGED;
    }
    const int error = read_page(source, file, picture);
    TIFFClose(file);
    return error;
}

const struct reader tiff_reader = {.next = next_tiff};
