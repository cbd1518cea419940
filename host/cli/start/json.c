/* The --json object. It grows in memory, so that it is whole however the command ends.
 * It is kept as text, since a JSON library's tree takes 6 to 10 times the memory of a long list. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "host/cli/start/state.h"

bool json_start(struct json *json)
{
    json->stream = open_memstream(&json->text, &json->size);
    return json->stream != NULL && fputc('{', json->stream) != EOF;
}

/* File names need not be UTF-8, but JSON must be. */
static void put_string(FILE *stream, const char *text)
{
    fputc('"', stream);
    while (*text != '\0') {
        int32_t code;
        ssize_t length = utf8proc_iterate((const uint8_t *)text, (ssize_t)strnlen(text, 4), &code);
        if (length <= 0) {
            fputs("\\ufffd", stream);
            length = 1;
        } else if (code == '"' || code == '\\') {
            fprintf(stream, "\\%c", code);
        } else if (code < ' ') {
            fprintf(stream, "\\u%04x", code);
        } else {
            fwrite(text, 1, (size_t)length, stream);
        }
        text += length;
    }
    fputc('"', stream);
}

/* False if no JSON is wanted. */
static bool begin_member(struct json *json, const char *key)
{
    if (json->stream == NULL) {
        return false;
    }
    fprintf(json->stream, "%s\n%*s", json->needs_comma ? "," : "", 2 * (json->depth + 1), "");
    if (key != NULL) {
        put_string(json->stream, key);
        fputs(": ", json->stream);
    }
    json->needs_comma = true;
    return true;
}

void cli_json_text(struct cli *cli, const char *key, const char *value)
{
    if (!begin_member(&cli->json, key)) {
        return;
    }
    if (value == NULL) {
        fputs("null", cli->json.stream);
    } else {
        put_string(cli->json.stream, value);
    }
}

void cli_json_integer(struct cli *cli, const char *key, int64_t value)
{
    if (begin_member(&cli->json, key)) {
        fprintf(cli->json.stream, "%" PRId64, value);
    }
}

void cli_json_real(struct cli *cli, const char *key, double value)
{
    if (!isfinite(value)) {
        cli_json_text(cli, key, NULL);
    } else if (begin_member(&cli->json, key)) {
        fprintf(cli->json.stream, "%.10g", value);
    }
}

void cli_json_bool(struct cli *cli, const char *key, bool value)
{
    if (begin_member(&cli->json, key)) {
        fputs(value ? "true" : "false", cli->json.stream);
    }
}

static void begin_nested(struct json *json, const char *key, const char brackets[2])
{
    if (json->depth < JSON_MAX_DEPTH && begin_member(json, key)) {
        fputc(brackets[0], json->stream);
        json->closers[json->depth++] = brackets[1];
        json->needs_comma = false;
    }
}

void cli_json_begin_object(struct cli *cli, const char *key)
{
    begin_nested(&cli->json, key, "{}");
}

void cli_json_begin_array(struct cli *cli, const char *key)
{
    begin_nested(&cli->json, key, "[]");
}

void cli_json_end(struct cli *cli)
{
    struct json *json = &cli->json;
    if (json->depth == 0) {
        return;
    }
    if (json->needs_comma) {
        fprintf(json->stream, "\n%*s", 2 * json->depth, "");
    }
    fputc(json->closers[--json->depth], json->stream);
    json->needs_comma = true;
}

void json_end_nested(struct cli *cli)
{
    while (cli->json.depth > 0) {
        cli_json_end(cli);
    }
}

void json_print(struct cli *cli)
{
    struct json *json = &cli->json;
    if (json->stream == NULL) {
        return;
    }
    bool is_whole = !ferror(json->stream);
    if (fclose(json->stream) != 0 || !is_whole) {
        cli->output_errno = ENOMEM;
    } else if (printf("%s\n}\n", json->text) < 0) {
        cli->output_errno = errno;
    }
    free(json->text);
}
