/* XBM, which is C source that people edit. FFmpeg takes numbers in comments for pixels, and garbles
 * the 16-bit words of X10's form. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/text_input.h"
#include "host/cli/formats/netpbm.h"

/* The number after the first name that ends so; 0 if there is none. */
static uint32_t defined_number(const char *text, const char *ending)
{
    unsigned long number = 0;
    while (number == 0 && (text = strstr(text, ending)) != NULL) {
        text += strlen(ending);
        number = strspn(text, " \t") > 0 ? strtoul(text + strspn(text, " \t("), NULL, 10) : 0;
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

/* Steps over punctuation, and the words of casts. */
static char *find_number(char *text)
{
    while (strchr("0123456789$-;", *text) == NULL && strncmp(text, "\\x", 2) != 0) {
        text += FFMAX(strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789_"), 1);
    }
    return text;
}

static int read_word(char **text, uint32_t bits, unsigned long *word)
{
    char *start = find_number(*text);
    const int base = *start == '$' || *start == '\\' ? 16 : strncmp(start, "0b", 2) == 0 ? 2 : 0;
    start += *start == '$' ? 1 : base != 0 ? 2 : 0;
    *word = strtoul(start, text, base);
    if (*text == start) {
        return *start == '\0' ? ERROR_TRUNCATED : COMPLAIN(ERROR_DAMAGED, "too few numbers");
    }
    *text += strspn(*text, "ul");
    if (isalnum((unsigned char)**text)) {
        return COMPLAIN(ERROR_DAMAGED, "a number is mistyped");
    }
    return *word >> bits ? COMPLAIN(ERROR_DAMAGED, "a number has over %u bits", bits) : 0;
}

static int draw(AVFrame **frame, char *text)
{
    char *array = strchr(text, '[');
    char *numbers = strchr(array ? array : text, '{');
    if (numbers == NULL) {
        return ERROR_TRUNCATED;
    }
    *numbers++ = '\0';
    const uint32_t width = defined_number(text, "width");
    const uint32_t height = defined_number(text, "height");
    const uint32_t bits = has_type(text, "short") || has_type(text, "int16_t") ? 16 : 8;
    TRY_AV(picture_check_size(width, height));
    if ((uint64_t)width * height / bits > strlen(numbers)) {
        return ERROR_TRUNCATED;
    }
    TRY_AV(picture_new_frame(frame, AV_PIX_FMT_GRAY8, width, height));
    for (uint32_t y = 0; y < height; y++) {
        uint8_t *row = frame_row(*frame, y);
        unsigned long word = 0;
        for (uint32_t x = 0; x < width; x++) {
            TRY_AV(x % bits == 0 ? read_word(&numbers, bits, &word) : 0);
            row[x] = word >> x % bits & 1 ? 0 : 255;
        }
    }
    return 0;
}

static int next_xbm(struct source *source, struct picture *picture)
{
    char *text;
    TRY_AV(netpbm_read_text(source, &text));
    netpbm_blank_comments(text, "/*", "*/");
    netpbm_blank_comments(text, "//", "\n");
    text_lower(text);
    const int error = draw(&source->frame, text);
    free(text);
    picture->is_bitmap = true;
    return error;
}

const struct reader xbm_reader = {.next = next_xbm};
