/* AVIF, still and animated, through libavif. FFmpeg ignores its alpha, tiles and turns. */
#include <avif/avif.h>

#include "host/base/units.h"
#include "host/cli/formats/reader.h"

static int check(avifResult result)
{
    switch (result) {
    case AVIF_RESULT_OK:
        return 0;
    case AVIF_RESULT_NO_IMAGES_REMAINING:
        return AVERROR_EOF;
    case AVIF_RESULT_TRUNCATED_DATA:
        return ERROR_TRUNCATED;
    case AVIF_RESULT_NOT_IMPLEMENTED:
    case AVIF_RESULT_REFORMAT_FAILED:
        return COMPLAIN(ERROR_UNSUPPORTED, "%s", avifResultToString(result));
    default:
        return COMPLAIN(ERROR_DAMAGED, "%s", avifResultToString(result));
    }
}

static int open_avif(struct source *source)
{
    TRY_AV(packet_read_rest(source->packet, source->bytes));
    avifDecoder *decoder = *(avifDecoder **)source->state = avifDecoderCreate();
    if (decoder == NULL) {
        return AVERROR(ENOMEM);
    }
    decoder->strictFlags = AVIF_STRICT_DISABLED; /* as browsers read old encoders' files */
    decoder->ignoreExif = decoder->ignoreXMP = AVIF_TRUE;
    decoder->imageDimensionLimit = 0;
    TRY_AV(
        check(avifDecoderSetIOMemory(decoder, source->packet->data, (size_t)source->packet->size)));
    TRY_AV(check(avifDecoderParse(decoder)));
    source->frames = (uint64_t)decoder->imageCount;
    return picture_check_size(decoder->image->width, decoder->image->height);
}

/* Quarter turns anticlockwise, and then a mirror. */
static struct orientation orientation_of(const avifImage *image)
{
    static const uint8_t tags[3][4] = {{1, 8, 3, 6}, {4, 5, 2, 7}, {2, 7, 4, 5}};
    const int turns = image->transformFlags & AVIF_TRANSFORM_IROT ? image->irot.angle % 4 : 0;
    const int mirror = image->transformFlags & AVIF_TRANSFORM_IMIR ? 1 + image->imir.mode % 2 : 0;
    return orientation_of_tag(tags[mirror][turns]);
}

static int next_avif(struct source *source, struct picture *picture)
{
    avifDecoder *decoder = *(avifDecoder **)source->state;
    TRY_AV(check(avifDecoderNextImage(decoder)));
    avifRGBImage rgba;
    avifRGBImageSetDefaults(&rgba, decoder->image);
    TRY_AV(picture_new_frame(&source->frame, AV_PIX_FMT_RGBA, rgba.width, rgba.height));
    rgba.depth = 8;
    rgba.pixels = source->frame->data[0];
    rgba.rowBytes = (uint32_t)source->frame->linesize[0];
    picture->orientation = orientation_of(decoder->image);
    picture->duration_ns =
        (uint64_t)llround(fmin(decoder->imageTiming.duration * NS_PER_SECOND, NS_PER_HOUR));
    return check(avifImageYUVToRGB(decoder->image, &rgba));
}

static void close_avif(void *state)
{
    avifDecoder **decoder = state;
    if (*decoder != NULL) {
        avifDecoderDestroy(*decoder);
    }
}

const struct reader avif_reader = {sizeof(avifDecoder *), open_avif, next_avif, close_avif};
