/* Gives FFmpeg each PBM, PGM or PPM in its tidiest form. It misreads comments, text in other
 * encodings, and a header that ends in CRLF. */
#include "host/cli/formats/netpbm.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/cli/formats/stills.h"

int netpbm_kind(const char *head)
{
    bool is_netpbm = head[0] == 'P' && head[1] >= '1' && head[1] <= '7' &&
                     (isspace((unsigned char)head[2]) || head[2] == '#');
    return is_netpbm ? head[1] - '0' : 0;
}

int netpbm_read_text(struct source *source, char **text)
{
    AVPacket *file = source->packet;
    TRY_AV(packet_read_rest(file, source->bytes));
    struct error problem;
    const lcdbus_status status = text_decode(file->data, (size_t)file->size, "", text, &problem);
    av_packet_unref(file);
    return status == LCDBUS_OK             ? 0
           : status == LCDBUS_ERROR_MEMORY ? AVERROR(ENOMEM)
                                           : ERROR_DAMAGED;
}

void netpbm_blank_comments(char *text, const char *opening, const char *closing)
{
    while ((text = strstr(text, opening)) != NULL) {
        const char *end = strstr(text + strlen(opening), closing);
        size_t length = end ? (size_t)(end - text) + strlen(closing) : strlen(text);
        memset(text, '\n', length);
        text += length;
    }
}

static int next_plain(struct source *source, AVPacket *packet)
{
    char *text = NULL;
    TRY_AV(netpbm_read_text(source, &text));
    netpbm_blank_comments(text, "#", "\n");
    const char *start = text_trim(text);
    int error = packet_append(packet, start, strlen(start));
    free(text);
    return error;
}

/* A comment counts as the line end that closes it. */
static int next_letter(AVIOContext *bytes)
{
    int letter = avio_r8(bytes);
    for (bool is_comment = letter == '#'; is_comment;) {
        letter = avio_r8(bytes);
        is_comment = letter != '\n' && letter != '\r' && !avio_feof(bytes);
    }
    return letter;
}

/* Also takes the one letter that ends the number. */
static int read_number(AVIOContext *bytes, uint32_t *number, int *ending)
{
    while (isspace(*ending = next_letter(bytes))) {
    }
    for (*number = 0; isdigit(*ending) && *number <= MAX_PIXELS; *ending = next_letter(bytes)) {
        *number = 10 * *number + (uint32_t)(*ending - '0');
    }
    return isspace(*ending)   ? 0
           : avio_feof(bytes) ? ERROR_TRUNCATED
                              : COMPLAIN(ERROR_DAMAGED, "a bad header");
}

/* After a CR, an LF belongs to the header, unless the file would then be a byte short. */
static bool take_line_feed(struct source *source, int64_t size)
{
    AVIOContext *bytes = source->bytes;
    if (source->input.can_seek && avio_size(bytes) - avio_tell(bytes) == size) {
        return false;
    }
    return avio_r8(bytes) == '\n' || avio_skip(bytes, -1) < 0;
}

/* A program that writes in text mode also puts a CR before each LF among the pixels. */
static int read_undoing_text_mode(struct source *source, AVPacket *packet, int64_t size)
{
    AVIOContext *bytes = source->bytes;
    TRY_AV(av_grow_packet(packet, (int)size));
    uint8_t *pixels = packet->data + packet->size - size;
    int64_t start = avio_tell(bytes);
    int64_t count = 0;
    for (int last = 0, byte; byte = avio_r8(bytes), !avio_feof(bytes); last = byte) {
        count -= byte == '\n';
        if ((byte == '\n' && last != '\r') || count == size) {
            count = -1;
            break;
        }
        pixels[count++] = (uint8_t)byte;
    }
    if (count == size) {
        return 0;
    }
    av_shrink_packet(packet, packet->size - (int)size);
    return avio_seek(bytes, start, SEEK_SET) < 0 ? AVERROR(EIO) : packet_read(packet, bytes, size);
}

static int next_binary(struct source *source, AVPacket *packet)
{
    /* Padding or a final newline does not start like a picture. */
    int kind = 0;
    for (int last = 0; last != 'P' || kind < '4' || kind > '6';) {
        last = kind;
        kind = next_letter(source->bytes);
        TRY_AV(avio_feof(source->bytes) ? AVERROR_EOF : 0);
    }
    uint32_t width;
    uint32_t height;
    uint32_t white = 1;
    int ending;
    TRY_AV(read_number(source->bytes, &width, &ending));
    TRY_AV(read_number(source->bytes, &height, &ending));
    TRY_AV(kind == '4' ? 0 : read_number(source->bytes, &white, &ending));
    TRY_AV(picture_check_size(width, height));
    const int64_t row_bytes = kind == '4'
                                  ? (width + 7) / 8
                                  : (int64_t)width * (kind == '6' ? 3 : 1) * (white > 255 ? 2 : 1);
    char header[48];
    int used = snprintf(header, sizeof header, "P%c %u %u ", kind, width, height);
    used += kind == '4' ? 0 : snprintf(header + used, sizeof header - (size_t)used, "%u ", white);
    TRY_AV(packet_append(packet, header, (size_t)used));
    const int64_t size = row_bytes * height;
    bool ends_in_crlf = ending == '\r' && take_line_feed(source, size);
    bool has_more =
        source->input.can_seek && avio_size(source->bytes) - avio_tell(source->bytes) > size;
    return ends_in_crlf && has_more ? read_undoing_text_mode(source, packet, size)
                                    : packet_read(packet, source->bytes, size);
}

static int next_netpbm(struct source *source, struct picture *picture)
{
    const bool is_binary = netpbm_kind((const char *)source->input.head) >= 4;
    av_packet_unref(source->packet);
    TRY_AV(is_binary ? next_binary(source, source->packet) : next_plain(source, source->packet));
    TRY_AV(stills_decode(source));
    picture->is_bitmap = source->frame->format == AV_PIX_FMT_MONOWHITE;
    return 0;
}

const struct reader netpbm_reader = {.next = next_netpbm};
