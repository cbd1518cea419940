/* lcdbus serve: the panel as a Matrix Orbital display, for LCDproc and lcd4linux. */
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/base/text_input.h"
#include "host/base/units.h"
#include "host/cli/serve/orbital.h"
#include "host/cli/serve/pty_port.h"
#include "host/cli/start/cli.h"

enum {
    TICK_NS = 10000000,
    TICKS_PER_SECOND = 1000000000 / TICK_NS,
    /* The protocol marks no end of a screen: show it after a quiet tick, or after this many. */
    MAX_TICKS_UNSHOWN = 10,
    MAX_READS_AT_ONCE = 64,
    USUAL_COLUMNS = 20,
    USUAL_ROWS = 4
};

enum {
    BACKLIGHT,
    CURSOR_POSITION,
    CURSOR,
    BLINK,
    CONTROLS
};

struct server {
    struct cli *cli;
    struct pty_port port;
    struct orbital display;
    struct screen *screen;
    uint8_t *shown; /* the frame last sent */
    bool is_shown;
    bool has_noted_outside;
    bool has_noted_utf8;
    int32_t controls[CONTROLS]; /* as sent */
    uint32_t ticks_unshown;
    uint32_t quiet_ticks;
    int64_t bytes;
    int64_t screens;
};

static bool is_character(const struct server *server)
{
    return server->screen->frame.format == LCDBUS_CHARACTERS;
}

/* A graphic panel plays the 20x4 that clients expect, in the largest letters that fit. */
static int choose_screen(struct server *server)
{
    struct screen *screen = server->screen;
    const uint32_t max_columns = screen->columns;
    const uint32_t max_rows = screen->rows;
    if (!is_character(server)) {
        screen->columns = (uint32_t)least(max_columns, USUAL_COLUMNS);
        screen->rows = (uint32_t)least(max_rows, USUAL_ROWS);
    }
    if (max_columns == 0) {
        return cli_fail(server->cli, EXIT_BAD_INPUT,
                        "the panel is narrower than one character; check panel.width");
    }
    TRY_EXIT(cli_pair_option(server->cli, "size", 'x', max_columns, max_rows, &screen->columns,
                             &screen->rows));
    screen->scale_x = max_columns / screen->columns;
    screen->scale_y = (uint32_t)least(max_rows / screen->rows, 2 * screen->scale_x);
    screen->joins_boxes = false; /* a bar's full cells must match its last one */
    if (!is_character(server)) {
        screen->left = (screen->frame.width - screen->columns * CELL_WIDTH * screen->scale_x) / 2;
    }
    return EXIT_DONE;
}

/* An answer that nobody reads is dropped once the port is full. */
static void drain(struct server *server)
{
    for (int i = 0; i < MAX_READS_AT_ONCE; i++) {
        uint8_t bytes[4096];
        const ssize_t count = read(server->port.master, bytes, sizeof bytes);
        if (count <= 0) {
            break;
        }
        server->bytes += count;
        for (ssize_t at = 0; at < count; at++) {
            const size_t length = orbital_take(&server->display, bytes[at]);
            if (length > 0 && write(server->port.master, server->display.answer, length) < 0) {
                continue;
            }
        }
    }
}

/* Drains the port for a while, and at once: LCDd waits only 0.5 ms for an answer. */
static bool listen_for(struct server *server, int64_t duration_ns)
{
    const int64_t before = server->bytes;
    const uint64_t end_ns = real_now_ns() + (uint64_t)duration_ns;
    for (int64_t left_ns = duration_ns; left_ns > 0; left_ns = (int64_t)(end_ns - real_now_ns())) {
        struct pollfd port = {.fd = server->port.master, .events = POLLIN};
        if (ppoll(&port, 1, &(struct timespec){0, (long)left_ns}, NULL) <= 0) {
            break;
        }
        drain(server);
    }
    return server->bytes != before;
}

static void print_screen(const struct server *server)
{
    const struct screen *screen = server->screen;
    for (uint32_t row = 0; row < screen->rows; row++) {
        cli_print(server->cli, "|");
        for (uint32_t column = 0; column < screen->columns; column++) {
            const uint32_t cell = screen->cells[row * screen->columns + column];
            const uint32_t glyph = cell - FIRST_OWN_GLYPH;
            char bytes[5] = "";
            utf8_put(glyph < USER_GLYPHS ? (uint32_t)L"⓪①②③④⑤⑥⑦"[glyph] : cell, bytes);
            cli_print(server->cli, "%s", bytes);
        }
        cli_print(server->cli, "|\n");
    }
    cli_print(server->cli, "\n");
    cli_flush_output(server->cli);
}

static lcdbus_status send_controls(struct server *server)
{
    const struct orbital *display = &server->display;
    const struct screen *screen = server->screen;
    const uint32_t level =
        display->brightness * cli_settings(server->cli)->panel.backlight / UINT8_MAX;
    const uint32_t position =
        screen->cursor / screen->columns * screen->frame.width + screen->cursor % screen->columns;
    const struct {
        lcdbus_control control;
        uint32_t value;
    } wanted[CONTROLS] = {
        [BACKLIGHT] = {LCDBUS_BACKLIGHT, display->is_lit ? level : 0},
        [CURSOR_POSITION] = {LCDBUS_CURSOR_POSITION, screen->draws_cursor ? position : 0},
        [CURSOR] = {LCDBUS_CURSOR, display->underlines},
        [BLINK] = {LCDBUS_BLINK, display->blinks},
    };
    for (size_t i = 0; i < (is_character(server) ? CONTROLS : BACKLIGHT + 1); i++) {
        if (server->controls[i] != (int32_t)wanted[i].value) {
            TRY(lcdbus_set_control(cli_lcd(server->cli), wanted[i].control,
                                   (int32_t)wanted[i].value));
            server->controls[i] = (int32_t)wanted[i].value;
        }
    }
    return LCDBUS_OK;
}

static void note_mistakes(struct server *server)
{
    const struct screen *screen = server->screen;
    if (server->display.wrote_outside && !server->has_noted_outside) {
        cli_note(server->cli,
                 "the client writes beyond the %ux%u screen, which garbles it; give the client "
                 "that size (Size=%ux%u in LCDd.conf)%s",
                 screen->columns, screen->rows, screen->columns, screen->rows,
                 is_character(server) ? "" : ", or change --size");
        server->has_noted_outside = true;
    }
    if (server->display.wrote_utf8 && !server->has_noted_utf8) {
        cli_note(server->cli, "the client seems to send UTF-8, which shows as two or three wrong "
                              "letters for one; make it send Latin-1 (iconv -t latin1)");
        server->has_noted_utf8 = true;
    }
}

static lcdbus_status present(struct server *server)
{
    note_mistakes(server);
    const struct text_frame *frame = &server->screen->frame;
    screen_draw(server->screen);
    const bool is_new = !server->is_shown || memcmp(frame->bytes, server->shown, frame->size) != 0;
    if (is_new) {
        TRY(lcdbus_submit(cli_lcd(server->cli), frame->format, frame->bytes, frame->size));
    }
    TRY(send_controls(server));
    TRY(lcdbus_flush(cli_lcd(server->cli)));
    memcpy(server->shown, frame->bytes, frame->size);
    server->is_shown = true;
    server->screens += is_new;
    server->ticks_unshown = 0;
    if (is_new && cli_option(server->cli, "print") != NULL) {
        print_screen(server);
    }
    return LCDBUS_OK;
}

static lcdbus_status tick(struct server *server)
{
    const bool is_quiet = !listen_for(server, TICK_NS);
    server->quiet_ticks = is_quiet ? server->quiet_ticks + 1 : 0;
    if (server->quiet_ticks == TICKS_PER_SECOND) {
        orbital_resynchronise(&server->display);
    }
    server->ticks_unshown += !is_quiet || server->ticks_unshown > 0;
    if (server->ticks_unshown > (is_quiet ? 0 : MAX_TICKS_UNSHOWN)) {
        TRY(present(server));
    }
    return cli_catch_up(server->cli, TICK_NS);
}

/* The port stays open meanwhile, as clients do not open it a second time. */
static void listen_meanwhile(void *server, int64_t duration_ns)
{
    listen_for(server, duration_ns);
}

static lcdbus_status serve(struct server *server, double seconds)
{
    const uint64_t started_ns = real_now_ns();
    lcdbus_status status = LCDBUS_OK;
    while (status == LCDBUS_OK && !cli_interrupted(server->cli) &&
           (seconds == 0 || (double)(real_now_ns() - started_ns) < seconds * 1e9)) {
        status = tick(server);
        if (status == LCDBUS_ERROR_LINK) {
            status = cli_reconnect(server->cli, USUAL_RECONNECT_SECONDS, listen_meanwhile, server);
            server->is_shown = false;
            server->ticks_unshown = 1;
        }
    }
    if (status != LCDBUS_OK && status != LCDBUS_ERROR_INTERRUPTED) {
        return status;
    }
    /* What has arrived is still shown. The interruption may yet drop the first attempt. */
    drain(server);
    status = present(server);
    return status == LCDBUS_ERROR_INTERRUPTED ? present(server) : status;
}

static int open_and_serve(struct server *server, double seconds)
{
    struct cli *cli = server->cli;
    const struct screen *screen = server->screen;
    TRY_EXIT(cli_open(cli, 0));
    cli_note(cli, "serving a %ux%u Matrix Orbital display at %s; Ctrl-C ends it", screen->columns,
             screen->rows, server->port.link);
    server->controls[BACKLIGHT] = (int32_t)cli_settings(server->cli)->panel.backlight;
    const int status = cli_check(cli, serve(server, seconds));
    if (server->display.unknown_commands > 0) {
        cli_note(cli, "ignored %llu unknown commands; set the client up for an LCD2041",
                 (unsigned long long)server->display.unknown_commands);
    }
    cli_json_text(cli, "port", server->port.link);
    cli_json_integer(cli, "columns", screen->columns);
    cli_json_integer(cli, "rows", screen->rows);
    cli_json_integer(cli, "bytes", server->bytes);
    cli_json_integer(cli, "screens", server->screens);
    cli_json_integer(cli, "backlight", server->controls[BACKLIGHT]);
    cli_json_integer(cli, "unknown_commands", (int64_t)server->display.unknown_commands);
    return status;
}

static int set_up_and_serve(struct server *server)
{
    struct cli *cli = server->cli;
    double seconds = 0;
    TRY_EXIT(choose_screen(server));
    TRY_EXIT(cli_real_option(cli, "seconds", 0.01, 1e9, &seconds));
    orbital_start(&server->display, server->screen,
                  cli_option(cli, "lcdd")     ? ORBITAL_LCDD
                  : cli_option(cli, "latin1") ? ORBITAL_LATIN1
                                              : ORBITAL_ROM_CODES);

    char usual_link[PATH_MAX];
    const char *folder = getenv("XDG_RUNTIME_DIR");
    snprintf(usual_link, sizeof usual_link, "%s/lcdbus.tty", folder && *folder ? folder : "/tmp");
    const char *link = cli_argument_count(cli) > 0 ? cli_argument(cli, 0) : usual_link;
    const lcdbus_status opened = pty_port_open(&server->port, link, cli_error(cli));
    const int status =
        opened == LCDBUS_OK ? open_and_serve(server, seconds) : cli_check(cli, opened);
    pty_port_close(&server->port);
    return status;
}

static int run(struct cli *cli)
{
    struct server server = {.cli = cli, .screen = screen_new(cli_settings(cli), 1)};
    server.shown = server.screen != NULL ? cli_allocate(cli, server.screen->frame.size) : NULL;
    const int status = server.shown != NULL ? set_up_and_serve(&server) : cli_out_of_memory(cli);
    free(server.screen);
    return status;
}

static const struct command_option options[] = {
    {"size", "COLUMNSxROWS", "The client's size; default the panel's, or 20x4 on a graphic panel"},
    {"latin1", NULL, "Take characters as Latin-1, not as codes of the display's ROM"},
    {"lcdd", NULL, "For LCDd: as --latin1, but keep the two codes that it uses for arrows"},
    {"print", NULL, "Print each screen on standard output"},
    {"seconds", "N", "End after this long"},
    {0},
};

const struct command command_serve = {
    .name = "serve",
    .arguments = "[PORT]",
    .summary = "Be a Matrix Orbital display on a pseudo-terminal, for LCDproc and lcd4linux",
    .max_arguments = 1,
    .options = options,
    .run = run,
};
