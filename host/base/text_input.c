#include "host/base/text_input.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "host/base/units.h"

enum {
    DOS_END_OF_FILE = 0x1A
};

uint32_t utf8_next(const char **text)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)*text;
    *text += 1;
    if (bytes[0] < 0x80) {
        return bytes[0];
    }
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) {
        return NOT_A_CHARACTER;
    }
    const size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return NOT_A_CHARACTER;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    if (code < smallest[length] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
        return NOT_A_CHARACTER;
    }
    *text += length - 1;
    return code;
}

size_t utf8_put(uint32_t character, char *bytes)
{
    static const uint8_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    const size_t length = character < 0x80      ? 1
                          : character < 0x800   ? 2
                          : character < 0x10000 ? 3
                                                : 4;
    for (size_t i = length - 1; i > 0; i--) {
        bytes[i] = (char)(0x80 | (character & 0x3F));
        character >>= 6;
    }
    bytes[0] = (char)(leads[length] | character);
    return length;
}

const char *utf8_find_invalid(const char *text)
{
    while (*text != '\0') {
        const char *start = text;
        if (utf8_next(&text) == NOT_A_CHARACTER) {
            return start;
        }
    }
    return NULL;
}

lcdbus_status text_check(const char *text, const char *name, struct error *error)
{
    const char *invalid = utf8_find_invalid(text);
    if (invalid == NULL) {
        return LCDBUS_OK;
    }
    size_t line = 1;
    for (; text < invalid; text++) {
        line += *text == '\n';
    }
    return FAIL(error, LCDBUS_ERROR_ARGUMENT,
                "%s, line %zu: byte %02X is not UTF-8; save the text as UTF-8, or convert it, for "
                "example with iconv -f cp1252 -t utf8",
                name, line, (uint8_t)*invalid);
}

/* The name of a wide encoding, or NULL. Without a mark, UTF-16 shows itself by the zero halves of
 * its ASCII characters. */
static const char *detect_encoding(const uint8_t *bytes, size_t size)
{
    if (size >= 4 && (!memcmp(bytes, "\xFF\xFE\0\0", 4) || !memcmp(bytes, "\0\0\xFE\xFF", 4))) {
        return "UTF-32";
    }
    if (size >= 2 && (!memcmp(bytes, "\xFF\xFE", 2) || !memcmp(bytes, "\xFE\xFF", 2))) {
        return "UTF-16";
    }
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++) {
        zeros[i % 2] += bytes[i] == 0;
    }
    if (size % 2 == 0 && most(zeros[0], zeros[1]) > size / 4) {
        return zeros[0] > zeros[1] ? "UTF-16BE" : "UTF-16LE";
    }
    return NULL;
}

/* `text` is zeroed, and has `room` bytes before its last. */
static lcdbus_status convert(const uint8_t *bytes, size_t size, const char *name, char *text,
                             size_t room, struct error *error)
{
    const char *encoding = detect_encoding(bytes, size);
    char *end = text;
    size_t unread = 0;
    if (encoding != NULL) {
        iconv_t converter = iconv_open("UTF-8", encoding);
        if ((intptr_t)converter == -1) {
            return FAIL(error, LCDBUS_ERROR_FILE,
                        "%s is in %s, which this system cannot convert; save it as UTF-8", name,
                        encoding);
        }
        unread = size;
        iconv(converter, &(char *){(char *)bytes}, &unread, &end, &room);
        iconv_close(converter);
    } else if (size > 0) {
        end = mempcpy(text, bytes, size);
    }
    if (unread > 0 || end != text + strlen(text)) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s is not text, or is cut short; save it as plain text in UTF-8", name);
    }
    return LCDBUS_OK;
}

/* Marks also turn up inside files that were joined, and CR CR LF in files converted twice. */
static void plain_line_ends(char *text)
{
    char *out = text;
    for (const char *in = text; *in != '\0';) {
        if (strncmp(in, "\xEF\xBB\xBF", 3) == 0) {
            in += 3;
        } else if (*in == '\r') {
            in += strncmp(in, "\r\r\n", 3) == 0 ? 3 : in[1] == '\n' ? 2 : 1;
            *out++ = '\n';
        } else if (*in == DOS_END_OF_FILE && in[1] == '\0') {
            in++;
        } else {
            *out++ = *in++;
        }
    }
    *out = '\0';
}

lcdbus_status text_decode(const uint8_t *bytes, size_t size, const char *name, char **text,
                          struct error *error)
{
    const size_t room = size + size / 2;
    char *decoded = calloc(room + 1, 1);
    if (decoded == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "%s: out of memory", name);
    }
    const lcdbus_status status = convert(bytes, size, name, decoded, room, error);
    if (status != LCDBUS_OK) {
        free(decoded);
        return status;
    }
    plain_line_ends(decoded);
    *text = decoded;
    return LCDBUS_OK;
}

lcdbus_status text_read_stream(FILE *file, const char *name, size_t max_bytes, char **text,
                               struct error *error)
{
    uint8_t *bytes = malloc(max_bytes + 1);
    if (bytes == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "%s: out of memory", name);
    }
    const size_t size = fread(bytes, 1, max_bytes + 1, file);
    lcdbus_status status;
    if (ferror(file)) {
        status = FAIL(error, LCDBUS_ERROR_FILE, "cannot read %s: %s", name, strerror(errno));
    } else if (size > max_bytes) {
        status = FAIL(error, LCDBUS_ERROR_FILE,
                      "%s is longer than the limit of %zu KiB; shorten it, or check that it is "
                      "the file that you meant",
                      name, max_bytes / 1024);
    } else {
        status = text_decode(bytes, size, name, text, error);
    }
    free(bytes);
    return status;
}

lcdbus_status text_read(const char *path, size_t max_bytes, char **text, struct error *error)
{
    if (path == NULL) {
        return text_read_stream(stdin, "standard input", max_bytes, text, error);
    }
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return FAIL(error, LCDBUS_ERROR_FILE, "cannot read %s: %s; check the path", path,
                    strerror(errno));
    }
    const lcdbus_status status = text_read_stream(file, path, max_bytes, text, error);
    fclose(file);
    return status;
}

/* The ASCII character that stands for this one, 0 to drop it, or -1 to keep it. */
static int plain_form(uint32_t code)
{
    if (code == '\t' || code == '\f' || code == '\v' || code == 0xA0 ||
        (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x3000) {
        return ' ';
    }
    if (code == 0x201C || code == 0x201D) {
        return '"';
    }
    if (code >= 0x2010 && code <= 0x2013) {
        return '-';
    }
    return (code >= 0x200B && code <= 0x200F) || code == 0x2060 ? 0 : -1;
}

static void make_plain(char *line)
{
    char *out = line;
    for (const char *in = line; *in != '\0';) {
        const char *start = in;
        const int plain = plain_form(utf8_next(&in));
        if (plain < 0) {
            memmove(out, start, (size_t)(in - start));
            out += in - start;
        } else if (plain > 0) {
            *out++ = (char)plain;
        }
    }
    *out = '\0';
}

/* A # straight after the equals sign starts a colour, and quotes protect any text. */
static void cut_comment(char *line)
{
    char previous = '\0';
    for (char *at = line; *at != '\0'; at++) {
        const bool starts_value = previous == '=' || previous == ':';
        char *closing = *at == '"' && starts_value ? strchr(at + 1, '"') : NULL;
        if (closing != NULL) {
            at = closing;
        } else if (*at == ';' || strncmp(at, "//", 2) == 0 ||
                   (*at == '#' && !(starts_value && at[1] != ' '))) {
            *at = '\0';
            return;
        }
        if (*at != ' ') {
            previous = *at;
        }
    }
}

char *text_take_line(char **rest)
{
    char *line = strsep(rest, "\n");
    if (line == NULL) {
        return NULL;
    }
    make_plain(line);
    cut_comment(line);
    return text_trim(line);
}

char *text_trim(char *text)
{
    static const char spaces[] = " \t\r\n";
    text += strspn(text, spaces);
    size_t length = strlen(text);
    while (length > 0 && strchr(spaces, text[length - 1]) != NULL) {
        text[--length] = '\0';
    }
    return text;
}

static char lower(char letter)
{
    return (char)(letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter);
}

void text_lower(char *text)
{
    for (; *text != '\0'; text++) {
        *text = lower(*text);
    }
}

bool text_equal(const char *a, const char *b)
{
    while (*a != '\0' && lower(*a) == lower(*b)) {
        a++;
        b++;
    }
    return *a == '\0' && *b == '\0';
}

bool text_to_number(const char *text, uint64_t *number)
{
    const bool is_hex = text[0] == '0' && lower(text[1]) == 'x';
    const char *digits = is_hex ? text + 2 : text;
    const size_t length = strspn(digits, is_hex ? "0123456789abcdefABCDEF" : "0123456789");
    if (length == 0 || digits[length] != '\0') {
        return false;
    }
    *number = strtoull(digits, NULL, is_hex ? 16 : 10); /* saturates, which no range accepts */
    return true;
}

size_t text_distance(const char *a, const char *b)
{
    enum {
        LONGEST = 64
    };
    const size_t a_length = strnlen(a, LONGEST);
    const size_t b_length = strnlen(b, LONGEST);
    size_t row[LONGEST + 1] = {0};
    for (size_t j = 0; j <= b_length; j++) {
        row[j] = j;
    }
    for (size_t i = 0; i < a_length; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b_length; j++) {
            const size_t replaced = diagonal + (lower(a[i]) != lower(b[j]));
            diagonal = row[j + 1];
            row[j + 1] = least(replaced, least(row[j], row[j + 1]) + 1);
        }
    }
    return row[b_length];
}
