#include "host/cli/formats/decoder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>

#include "host/base/text_input.h"
#include "host/cli/formats/netpbm.h"
#include "host/cli/shared/output_file.h"

/* Only formats that keep all of their pictures in the one file. */
static const struct format formats[] = {
    {"png_pipe", &png_reader, FORMAT_STILLS, AV_CODEC_ID_PNG, false},
    {"apng", &png_reader, FORMAT_ANIMATION, AV_CODEC_ID_PNG, true},
    {"gif", &gif_reader, FORMAT_ANIMATION, AV_CODEC_ID_GIF, true},
    {"webp_pipe", &webp_reader, FORMAT_ANIMATION, AV_CODEC_ID_NONE, true},
    {"avif", &avif_reader, FORMAT_ANIMATION, AV_CODEC_ID_NONE, true},
    {"tiff_pipe", &tiff_reader, FORMAT_STILL, AV_CODEC_ID_NONE, true},
    {"xbm_pipe", &xbm_reader, FORMAT_STILL, AV_CODEC_ID_NONE, false},
    {"xpm_pipe", &plain_reader, FORMAT_STILL, AV_CODEC_ID_XPM, false},
    {"jpeg_pipe,mjpeg", &jpeg_reader, FORMAT_STILLS, AV_CODEC_ID_MJPEG, false},
    {"bmp_pipe", &bmp_reader, FORMAT_STILLS, AV_CODEC_ID_BMP, false},
    {"netpbm", &netpbm_reader, FORMAT_STILLS, AV_CODEC_ID_PPM, false},
    {"pam_pipe", &plain_reader, FORMAT_STILLS, AV_CODEC_ID_PAM, false},
    {"yuv4mpegpipe", &video_reader, FORMAT_RAW_VIDEO, AV_CODEC_ID_NONE, false},
    {"mov,mp4,m4a,3gp,3g2,mj2", &video_reader, FORMAT_VIDEO, AV_CODEC_ID_NONE, true},
    {"matroska,webm,avi,asf,flv,h264,mpeg,mpegvideo,mpegts,nut,ogg", &video_reader, FORMAT_VIDEO,
     AV_CODEC_ID_NONE, false},
};

/* ---- Messages ---- */

__attribute__((format(printf, 2, 3))) static bool fail(struct decoder *decoder, const char *format,
                                                       ...)
{
    if (decoder->source.input.was_abandoned) {
        return false;
    }
    int used =
        snprintf(decoder->problem, sizeof decoder->problem, "%.700s: ", decoder->source.name);
    va_list values;
    va_start(values, format);
    vsnprintf(decoder->problem + used, sizeof decoder->problem - (size_t)used, format, values);
    va_end(values);
    return false;
}

static bool fail_to_read(struct decoder *decoder)
{
    switch (decoder->source.input.error) {
    case ENOTTY:
        return fail(decoder, "is a terminal; pipe a picture in, or name a file");
    case EFBIG:
        return fail(decoder,
                    "too large: the limit for one picture, or for a piped animation, "
                    "TIFF or MP4, is %d MiB",
                    INPUT_MAX_MIB);
    case ENOMEM:
        return fail(decoder, "out of memory; free some, or scale the picture down first");
    case ENOSPC:
        return fail(decoder, "no space for a temporary copy; free some, or name the file");
    case EISDIR:
        return fail(decoder, "is a folder; name a picture in it, or use 'lcdbus play'");
    default:
        return fail(decoder, "%s; %s", strerror(decoder->source.input.error),
                    strstr(decoder->source.name, "://") ? "only local files and pipes are read"
                                                        : "check the name and the permissions");
    }
}

static bool fail_to_decode(struct decoder *decoder, int error)
{
    const struct complaints *complaints = decoder->source.complaints;
    struct input *input = &decoder->source.input;
    const char *cause = complaints->first[0]   ? complaints->first
                        : error == AVERROR_EOF ? "no picture in it"
                                               : av_err2str(error);
    if (input->error == 0 && (error == ERROR_TOO_LARGE || complaints->of_size)) {
        return fail(
            decoder,
            "%s; the limit is %d megapixels, or less for a very long strip, so scale it down first",
            cause, MAX_MEGAPIXELS);
    }
    if (input->error == 0 && (error == AVERROR(ENOMEM) || complaints->of_memory)) {
        input->error = ENOMEM;
    }
    if (input->error != 0) {
        return fail_to_read(decoder);
    }
    if (error == AVERROR_STREAM_NOT_FOUND) {
        return fail(decoder, "has no video in it; choose a picture or a video");
    }
    if (error == ERROR_TRUNCATED || complaints->of_truncation) {
        return fail(decoder, "truncated: it stops before its end; copy or export it again");
    }
    if (error == ERROR_UNSUPPORTED || error == AVERROR(ENOSYS) || complaints->of_support) {
        return fail(decoder, "is of an unsupported kind (%s); convert it to PNG or MP4", cause);
    }
    return fail(decoder, "truncated or damaged (%s); copy or export it again", cause);
}

/* ---- Telling the format. The head is padded with zeros. ---- */

static const struct format *find_format(const char *name)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(formats); i++) {
        if (av_match_name(name, formats[i].names)) {
            return &formats[i];
        }
    }
    return NULL;
}

/* Whether it is of MP4's family, and lists this brand. */
static bool has_brand(const uint8_t *head, const char *brand)
{
    return memcmp(head + 4, "ftyp", 4) == 0 &&
           memmem(head, FFMIN(AV_RB32(head), 256), brand, 4) != NULL;
}

/* FFmpeg doubts some sound files: a JPEG with other data after it, such as a phone's motion photo,
 * a GIF with an empty screen, a BigTIFF, and Netpbm with other white space than it expects. */
static const char *name_by_mark(const uint8_t *head, const char *guess)
{
    const int netpbm = netpbm_kind((const char *)head);
    return memcmp(head, "\xff\xd8\xff", 3) == 0                           ? "jpeg_pipe"
           : memcmp(head, "GIF8", 4) == 0                                 ? "gif"
           : memcmp(head, "II+", 4) == 0 || memcmp(head, "MM\0+", 4) == 0 ? "tiff_pipe"
           : has_brand(head, "avif") || has_brand(head, "avis")           ? "avif"
           : netpbm == 7                                                  ? "pam_pipe"
           : netpbm > 0                                                   ? "netpbm"
                                                                          : guess;
}

/* The formats that are text may be in any encoding, and an XBM may start with a comment. */
static const char *name_by_text(const struct source *source)
{
    const char *name = path_ends_with(source->name, ".xbm") ? "xbm_pipe" : "";
    struct error problem;
    char *text = NULL;
    if (name[0] == '\0' && text_decode(source->input.head, (size_t)source->input.head_size, "",
                                       &text, &problem) == LCDBUS_OK) {
        if (netpbm_kind(text_trim(text)) != 0) {
            name = "netpbm";
        } else if (strstr(text, "#define") && strstr(text, "_width") && strstr(text, "_bits")) {
            name = "xbm_pipe";
        }
    }
    free(text);
    return name;
}

static bool identify(struct decoder *decoder)
{
    struct source *source = &decoder->source;
    input_probe(&source->input);
    const AVInputFormat *guess = source->input.guess;
    if (source->input.error != 0) {
        return fail_to_read(decoder);
    }
    if (source->input.head_size == 0) {
        return fail(decoder, "is empty; check the program that made it");
    }
    const uint8_t *head = source->input.head;
    source->format = find_format(name_by_mark(head, guess ? guess->name : ""));
    /* FFmpeg would call it damaged. With "msf1" it has a track, and plays as video. */
    if (has_brand(head, "mif1") && !has_brand(head, "msf1") &&
        source->format != find_format("avif")) {
        return fail(decoder, "is a HEIC picture, an unsupported kind; convert it to PNG or GIF");
    }
    source->format = source->format ? source->format : find_format(name_by_text(source));
    if (source->format == NULL) {
        return fail(decoder,
                    "not a picture or video that lcdbus reads (%s); use PNG, JPEG, GIF, WebP, "
                    "TIFF, BMP, PNM, XBM, MP4, WebM or y4m",
                    guess && guess->long_name ? guess->long_name : "an unknown format");
    }
    source->bytes = input_start(&source->input, source->format->must_seek);
    return source->bytes != NULL || fail_to_read(decoder);
}

/* ---- Reading ---- */

static void close_reader(struct source *source)
{
    if (source->state != NULL && source->format->reader->close != NULL) {
        source->format->reader->close(source->state);
    }
    av_freep(&source->state);
    av_packet_free(&source->packet);
    av_parser_close(source->parser);
    source->parser = NULL;
    avcodec_free_context(&source->codec);
    av_frame_free(&source->frame);
    rgba_free(&source->rgba);
}

static int open_reader(struct source *source)
{
    const struct reader *reader = source->format->reader;
    source->complaints = complaints_listen();
    source->pictures_read = 0;
    source->state = av_mallocz(reader->state_bytes);
    source->packet = av_packet_alloc();
    source->codec = avcodec_alloc_context3(avcodec_find_decoder(source->format->codec));
    source->frame = av_frame_alloc();
    if (!source->state || !source->packet || !source->codec || !source->frame) {
        return AVERROR(ENOMEM);
    }
    source->codec->thread_count = 1; /* each further thread holds further frames */
    source->codec->max_pixels = MAX_PADDED_PIXELS;
    source->input.bytes_since_frame = 0;
    avio_flush(source->bytes); /* the file may have been rewritten */
    avio_seek(source->bytes, 0, SEEK_SET);
    return reader->open ? reader->open(source) : 0;
}

bool decoder_rewind(struct decoder *decoder)
{
    if (decoder->problem[0] != '\0') {
        return false;
    }
    close_reader(&decoder->source);
    const int error = open_reader(&decoder->source);
    return error >= 0 || fail_to_decode(decoder, error);
}

static bool skim(struct decoder *decoder)
{
    struct picture picture;
    decoder->source.is_skimming = true;
    while (decoder_next(decoder, &picture)) {
    }
    decoder->source.is_skimming = false;
    decoder->source.frames = decoder->source.pictures_read;
    return decoder_rewind(decoder);
}

bool decoder_open(struct decoder *decoder, const char *path, struct input_waiter waiter)
{
    *decoder = (struct decoder){
        .source = {.name = strcmp(path, "-") == 0 ? "standard input" : path, .passes = 1}};
    complaints_listen(); /* probing must be silent too */
    if (!input_open(&decoder->source.input, path, waiter)) {
        return fail_to_read(decoder);
    }
    return identify(decoder) && decoder_rewind(decoder) &&
           (decoder->source.format->kind != FORMAT_ANIMATION || decoder->source.frames > 0 ||
            skim(decoder));
}

void decoder_close(struct decoder *decoder)
{
    close_reader(&decoder->source);
    input_close(&decoder->source.input);
}

bool decoder_next(struct decoder *decoder, struct picture *picture)
{
    struct source *source = &decoder->source;
    if (decoder->problem[0] != '\0' ||
        (source->format->kind == FORMAT_STILL && source->pictures_read > 0)) {
        return false;
    }
    *picture = (struct picture){source->frame, orientation_of_tag(1), .pixel_aspect = 1};
    source->input.bytes_since_frame = 0;
    int error = source->format->reader->next(source, picture);
    if (error == AVERROR_EOF && source->pictures_read > 0 && source->input.error == 0) {
        return false;
    }
    source->pictures_read++;
    return (error >= 0 && source->input.error == 0) || fail_to_decode(decoder, error);
}

static bool until_interrupted(void *cli)
{
    return !cli_interrupted(cli);
}

bool decoder_read_first(struct decoder *decoder, struct cli *cli, const char *path,
                        struct picture *picture)
{
    return decoder_open(decoder, path, (struct input_waiter){until_interrupted, cli}) &&
           decoder_next(decoder, picture);
}
