#include "host/cli/formats/stills.h"

#include <string.h>

#include <libavutil/intreadwrite.h>
#include <libavutil/pixdesc.h>

enum {
    JPEG_FRAME = 0xc0, /* and the next three */
    JPEG_APP1 = 0xe1,
    JPEG_SCAN = 0xda
};

/* FFmpeg's demuxers would hold back a live stream's small pictures, so this uses its parsers. */
int stills_split(struct source *source)
{
    if (source->parser == NULL && !(source->parser = av_parser_init((int)source->format->codec))) {
        return AVERROR(ENOMEM);
    }
    av_packet_unref(source->packet);
    uint8_t block[INPUT_BLOCK_BYTES + AV_INPUT_BUFFER_PADDING_SIZE] = {0};
    for (int count = 1; count > 0;) {
        count = avio_read_partial(source->bytes, block, INPUT_BLOCK_BYTES);
        count = FFMAX(count, 0);
        uint8_t *bytes;
        int size;
        const int used = av_parser_parse2(source->parser, source->codec, &bytes, &size, block,
                                          count, AV_NOPTS_VALUE, AV_NOPTS_VALUE, 0);
        avio_skip(source->bytes, used - count);
        /* Padding or a final newline does not start like a picture. */
        if (size > 0 && (source->pictures_read == 0 || bytes[0] == source->input.head[0])) {
            return packet_append(source->packet, bytes, (size_t)size);
        }
    }
    return AVERROR_EOF;
}

int stills_decode(struct source *source)
{
    if (!avcodec_is_open(source->codec)) {
        source->codec->err_recognition = AV_EF_EXPLODE;
        TRY_AV(avcodec_open2(source->codec, avcodec_find_decoder(source->format->codec), NULL));
    }
    source->packet->flags = AV_PKT_FLAG_KEY; /* or a PNG is added to the picture before */
    TRY_AV(avcodec_send_packet(source->codec, source->packet));
    TRY_AV(avcodec_receive_frame(source->codec, source->frame));
    return source->complaints->of_truncation
               ? ERROR_TRUNCATED
               : picture_check_size(source->frame->width, source->frame->height);
}

/* ---- The formats that need little or no help ---- */

static int next_plain(struct source *source, struct picture *picture)
{
    (void)picture;
    TRY_AV(source->format->kind == FORMAT_STILL ? packet_read_rest(source->packet, source->bytes)
                                                : stills_split(source));
    return stills_decode(source);
}

const struct reader plain_reader = {.next = next_plain};

/* FFmpeg gives up on a sound JPEG if its EXIF data is not, so that is read here and hidden. It
 * also takes most subsampled RGB for YUV. */
static int next_jpeg(struct source *source, struct picture *picture)
{
    /* A camera's file may carry previews and depth maps after the photograph. */
    if (source->pictures_read > 0 && av_match_ext(source->name, "jpg,jpeg")) {
        return AVERROR_EOF;
    }
    TRY_AV(stills_split(source));
    uint8_t *jpeg = source->packet->data;
    const size_t size = (size_t)source->packet->size;
    bool is_rgb = false;
    for (size_t at = 2; at + 12 < size && jpeg[at] == 0xff && jpeg[at + 1] != JPEG_SCAN;
         at += 2U + AV_RB16(jpeg + at + 2)) {
        uint8_t *segment = jpeg + at;
        if (segment[1] == JPEG_APP1 && memcmp(segment + 4, "Exif\0", 6) == 0) {
            segment[4] = 0;
            TRY_AV(orientation_of_exif(segment + 10, size - at - 10, &picture->orientation));
        }
        is_rgb |= (segment[1] & 0xfc) == JPEG_FRAME && segment[9] == 3 && segment[10] == 'R';
    }
    TRY_AV(stills_decode(source));
    if (is_rgb && !(av_pix_fmt_desc_get(source->frame->format)->flags & AV_PIX_FMT_FLAG_RGB)) {
        return COMPLAIN(ERROR_UNSUPPORTED, "subsampled RGB");
    }
    return 0;
}

const struct reader jpeg_reader = {.next = next_jpeg};
