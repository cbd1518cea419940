/* XBM, which is C source that people edit. FFmpeg takes numbers in comments for pixels, and garbles
 * the 16-bit words of X10's form. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/cli/formats/netpbm.h"

struct xbm {
    char *text;
    AVFrame *frame;
};

static int open_xbm(struct source *source, void *state)
{
    struct xbm *xbm = state;
    TRY_AV(netpbm_read_text(source->bytes, &xbm->text));
    netpbm_blank_comments(xbm->text, "/*", "*/");
    netpbm_blank_comments(xbm->text, "//", "\n");
    text_lower(xbm->text);
    return 0;
}

/* The number after the first name that ends so; 0 if there is none. */
static uint32_t defined_number(const char *text, const char *ending)
{
    unsigned long number = 0;
    while (number == 0 && (text = strstr(text, ending)) != NULL) {
        text += strlen(ending);
        number = strspn(text, " \t") > 0 ? strtoul(text, NULL, 10) : 0;
    }
    return (uint32_t)FFMIN(number, UINT32_MAX);
}

/* Unlike a part of the picture's name, a type has white space after it. */
static bool has_type(const char *text, const char *type)
{
    while ((text = strstr(text, type)) != NULL && !isspace((unsigned char)text[strlen(type)])) {
        text++;
    }
    return text != NULL;
}

static int read_word(char **text, uint32_t bits, unsigned long *word)
{
    char *start = *text + strspn(*text, " \t\n,");
    *word = strncmp(start, "0b", 2) == 0 ? strtoul(start + 2, text, 2) : strtoul(start, text, 0);
    if (*text == start) {
        return *start == '\0' ? ERROR_TRUNCATED : complain(ERROR_DAMAGED, "too few numbers");
    }
    return *word >> bits ? complain(ERROR_DAMAGED, "a number has over %u bits", bits) : 0;
}

static int next_xbm(struct source *source, void *state, struct picture *picture)
{
    struct xbm *xbm = state;
    if (source->pictures_read > 0) {
        return AVERROR_EOF;
    }
    char *numbers = strchr(xbm->text, '{');
    if (numbers == NULL) {
        return ERROR_TRUNCATED;
    }
    *numbers++ = '\0';
    const uint32_t width = defined_number(xbm->text, "width");
    const uint32_t height = defined_number(xbm->text, "height");
    const uint32_t bits = has_type(xbm->text, "short") || has_type(xbm->text, "int16_t") ? 16 : 8;
    TRY_AV(picture_check_size(width, height));
    if ((uint64_t)width * height / bits > strlen(numbers)) {
        return ERROR_TRUNCATED;
    }
    TRY_AV(picture_new_frame(&xbm->frame, AV_PIX_FMT_GRAY8, width, height));
    for (uint32_t y = 0; y < height; y++) {
        uint8_t *row = xbm->frame->data[0] + (ptrdiff_t)y * xbm->frame->linesize[0];
        unsigned long word = 0;
        for (uint32_t x = 0; x < width; x++) {
            TRY_AV(x % bits == 0 ? read_word(&numbers, bits, &word) : 0);
            row[x] = word >> x % bits & 1 ? 0 : 255;
        }
    }
    picture->frame = xbm->frame;
    picture->is_bitmap = true;
    return 0;
}

static void close_xbm(void *state)
{
    struct xbm *xbm = state;
    free(xbm->text);
    av_frame_free(&xbm->frame);
}

const struct reader xbm_reader = {sizeof(struct xbm), open_xbm, next_xbm, close_xbm};
