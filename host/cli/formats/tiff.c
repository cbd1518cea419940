/* The first page of a TIFF, through libtiff. FFmpeg makes solid black of tiles and of JPEG. */
#include <tiffio.h>

#include "host/cli/formats/reader.h"

struct tiff_state {
    TIFF *file;
    AVFrame *rgba;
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

static int open_tiff(struct source *source, void *state)
{
    struct tiff_state *tiff = state;
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (options == NULL) {
        return AVERROR(ENOMEM);
    }
    TIFFSetWarningHandler(NULL);
    TIFFOpenOptionsSetMaxSingleMemAlloc(
        options, (tmsize_t)FFMIN(INT64_C(8) * MAX_PIXELS, TIFF_TMSIZE_T_MAX));
    TIFFOpenOptionsSetErrorHandlerExtR(options, hear, NULL);
    tiff->file = TIFFClientOpenExt("TIFF", "rm", source->bytes, read_bytes, read_bytes, seek,
                                   leave_open, size_of, NULL, NULL, options);
    TIFFOpenOptionsFree(options);
    return tiff->file ? 0 : ERROR_DAMAGED;
}

/* libtiff takes these on, and gets them wrong. */
static int check_samples(const TIFFRGBAImage *image)
{
    uint16_t format = SAMPLEFORMAT_UINT;
    TIFFGetField(image->tif, TIFFTAG_SAMPLEFORMAT, &format);
    bool is_log =
        image->photometric == PHOTOMETRIC_LOGL || image->photometric == PHOTOMETRIC_LOGLUV;
    if (format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_VOID && !is_log) {
        return complain(ERROR_UNSUPPORTED, "signed or floating-point samples");
    }
    bool is_grey = image->photometric <= PHOTOMETRIC_MINISBLACK;
    bool keeps_alpha =
        image->photometric == PHOTOMETRIC_RGB || (is_grey && image->bitspersample == 8);
    return image->alpha && !keeps_alpha ? complain(ERROR_UNSUPPORTED, "alpha with this colour type")
                                        : 0;
}

/* libtiff packs its rows, and gives each pixel as a word. */
static void unpack(AVFrame *rgba, bool is_premultiplied)
{
    const uint32_t *words = (const uint32_t *)rgba->data[0];
    for (uint32_t y = (uint32_t)rgba->height; y-- > 0;) {
        for (uint32_t x = (uint32_t)rgba->width; x-- > 0;) {
            const uint32_t word = words[(size_t)y * (size_t)rgba->width + x];
            const uint32_t alpha = TIFFGetA(word);
            uint8_t *pixel = rgba_at(rgba, x, y);
            for (uint32_t i = 0; i < 3; i++) {
                uint32_t value = word >> 8 * i & 0xff;
                pixel[i] = (uint8_t)(is_premultiplied && alpha > 0 ? FFMIN(value * 255 / alpha, 255)
                                                                   : value);
            }
            pixel[3] = (uint8_t)alpha;
        }
    }
}

static int read_pixels(struct tiff_state *tiff, TIFFRGBAImage *image, bool is_premultiplied)
{
    TRY_AV(check_samples(image));
    TRY_AV(picture_new_frame(&tiff->rgba, AV_PIX_FMT_RGBA, image->width, image->height));
    image->req_orientation = image->orientation; /* as stored, for libtiff cannot transpose */
    if (!TIFFRGBAImageGet(image, (uint32_t *)tiff->rgba->data[0], image->width, image->height)) {
        return ERROR_DAMAGED;
    }
    unpack(tiff->rgba, is_premultiplied);
    return 0;
}

static int next_tiff(struct source *source, void *state, struct picture *picture)
{
    struct tiff_state *tiff = state;
    if (source->pictures_read > 0) {
        return AVERROR_EOF;
    }
    /* Told that the alpha is multiplied in already, libtiff leaves the colours alone. */
    uint16_t extras = 0;
    uint16_t *kinds = NULL;
    TIFFGetField(tiff->file, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    bool is_premultiplied = extras > 0 && kinds[0] == EXTRASAMPLE_ASSOCALPHA;
    if (extras > 0 && kinds[0] == EXTRASAMPLE_UNASSALPHA) {
        kinds[0] = EXTRASAMPLE_ASSOCALPHA;
    }
    bool is_padding = extras > 0 && kinds[0] == EXTRASAMPLE_UNSPECIFIED;
    char cause[1024] = "";
    TIFFRGBAImage image;
    if (!TIFFRGBAImageBegin(&image, tiff->file, 1, cause)) {
        return complain(ERROR_UNSUPPORTED, "%s", cause);
    }
    image.alpha = is_padding ? 0 : image.alpha;
    int error = read_pixels(tiff, &image, is_premultiplied);
    TIFFRGBAImageEnd(&image);
    if (error == 0 && is_padding) {
        tiff->rgba->format = AV_PIX_FMT_RGB0;
    }
    picture->frame = tiff->rgba;
    picture->orientation = orientation_of_tag(image.orientation);
    return error;
}

static void close_tiff(void *state)
{
    struct tiff_state *tiff = state;
    if (tiff->file != NULL) {
        TIFFClose(tiff->file);
    }
    av_frame_free(&tiff->rgba);
}

const struct reader tiff_reader = {sizeof(struct tiff_state), open_tiff, next_tiff, close_tiff};
