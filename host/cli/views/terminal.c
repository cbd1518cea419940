#include "host/cli/views/terminal.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "host/base/text_input.h"
#include "host/cli/views/mosaic.h"

#define CSI "\033["
/* Hold the screen, hide the cursor, and never wrap. */
#define BEGIN_UPDATE CSI "?2026h" CSI "?25l" CSI "?7l"
#define END_UPDATE CSI "?7h" CSI "?2026l"
#define RESTORE CSI "0m" END_UPDATE CSI "?25h"

enum colours {
    COLOURS_NONE,
    COLOURS_256,
    COLOURS_RGB
};

/* Between drawings, the cursor rests at the start of the line below the picture. */
struct terminal {
    struct look look;
    bool has_greys;
    enum colours colours;
    struct winsize size;
    struct mosaic shown;
    struct mosaic next;
    char shown_progress[160];
};

/* For the signal handlers. */
static struct termios normal_modes;
static volatile sig_atomic_t is_echo_off;
static volatile sig_atomic_t was_suspended;

static void put_text(const char *text)
{
    for (ssize_t count = 0; *text != '\0' && (count >= 0 || errno == EINTR);) {
        count = write(STDOUT_FILENO, text, strlen(text));
        text += FFMAX(count, 0);
    }
}

static void restore(void)
{
    put_text(RESTORE);
    if (is_echo_off) {
        tcsetattr(STDOUT_FILENO, TCSANOW, &normal_modes);
        is_echo_off = 0;
    }
}

static void on_suspend_or_quit(int number)
{
    int saved_errno = errno;
    restore();
    was_suspended = 1;
    raise(number == SIGTSTP ? SIGSTOP : number);
    errno = saved_errno;
}

static bool is_in_background(void)
{
    pid_t foreground = tcgetpgrp(STDOUT_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

static void hide_typing(void)
{
    if (!is_echo_off && tcgetattr(STDOUT_FILENO, &normal_modes) == 0) {
        struct termios modes = normal_modes;
        modes.c_lflag &= ~(tcflag_t)ECHO;
        is_echo_off = 1;
        tcsetattr(STDOUT_FILENO, TCSANOW, &modes);
    }
}

static const char *environment(const char *name)
{
    const char *value = getenv(name);
    return value ? value : "";
}

struct terminal *terminal_open(const struct look *look, bool has_greys)
{
    const bool is_able = isatty(STDOUT_FILENO) && strcmp(environment("TERM"), "dumb") != 0;
    struct terminal *terminal = is_able ? calloc(1, sizeof *terminal) : NULL;
    if (terminal == NULL) {
        return NULL;
    }
    const char *depth = environment("COLORTERM");
    bool has_rgb = strcmp(depth, "truecolor") == 0 || strcmp(depth, "24bit") == 0;
    terminal->colours = environment("NO_COLOR")[0] ? COLOURS_NONE
                        : has_rgb                  ? COLOURS_RGB
                                                   : COLOURS_256;
    terminal->look = *look;
    terminal->has_greys =
        (has_greys || look->has_true_greys || look->is_colour) && terminal->colours != COLOURS_NONE;
    struct sigaction action = {.sa_handler = on_suspend_or_quit, .sa_flags = SA_RESTART};
    sigaction(SIGTSTP, &action, NULL);
    action.sa_flags = (int)SA_RESETHAND; /* so that raising it again ends the program */
    sigaction(SIGQUIT, &action, NULL);
    return terminal;
}

/* The steps of xterm's colour cube are 0, 95, 135, 175, 215 and 255. */
static uint32_t cube_step(uint32_t value)
{
    return value < 48 ? 0 : value < 115 ? 1 : (value - 35) / 40;
}

static void put_colour(const struct terminal *terminal, FILE *out, int layer, uint32_t colour)
{
    uint32_t red = colour >> 16;
    uint32_t green = colour >> 8 & 0xff;
    uint32_t blue = colour & 0xff;
    if (terminal->colours == COLOURS_RGB) {
        fprintf(out, CSI "%d;2;%u;%u;%um", layer, red, green, blue);
    } else if (terminal->has_greys &&
               !terminal->look.is_colour) { /* the cube has too few shades of any one hue */
        fprintf(out, CSI "%d;5;%um", layer, 232 + (2 * red + 7 * green + blue) * 23 / 2550);
    } else if (terminal->colours == COLOURS_256) {
        fprintf(out, CSI "%d;5;%um", layer,
                16 + 36 * cube_step(red) + 6 * cube_step(green) + cube_step(blue));
    }
}

static void put_row(const struct terminal *terminal, FILE *out, const struct tile *tiles)
{
    for (uint32_t i = 0; i < terminal->next.columns; i++) {
        if (i == 0 || tiles[i].ink != tiles[i - 1].ink) {
            put_colour(terminal, out, 38, tiles[i].ink);
        }
        if (i == 0 || tiles[i].paper != tiles[i - 1].paper) {
            put_colour(terminal, out, 48, tiles[i].paper);
        }
        char bytes[4];
        fwrite(bytes, 1, utf8_put(tiles[i].character, bytes), out);
    }
    fputs(CSI "0m", out);
}

/* Rows are overwritten and never cleared, so nothing flickers. */
static void put_changed_rows(struct terminal *terminal, FILE *out)
{
    const struct mosaic *next = &terminal->next;
    const struct mosaic *shown = &terminal->shown;
    if (shown->rows > 0) {
        fprintf(out, CSI "%uA", shown->rows);
    } else {
        fputs(CSI "K", out);
    }
    for (uint32_t row = 0; row < next->rows; row++) {
        const size_t first = (size_t)row * next->columns;
        if (row >= shown->rows || memcmp(next->tiles + first, shown->tiles + first,
                                         next->columns * sizeof *next->tiles) != 0) {
            put_row(terminal, out, next->tiles + first);
        }
        fputs("\r\n", out);
    }
    FFSWAP(struct mosaic, terminal->shown, terminal->next);
}

/* After a resize or Ctrl-Z, the old picture is no longer where it was. */
static void follow_window(struct terminal *terminal)
{
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0 || size.ws_row < 2) {
        size = (struct winsize){.ws_row = 24, .ws_col = 80};
    }
    bool is_resized = size.ws_col != terminal->size.ws_col || size.ws_row != terminal->size.ws_row;
    if (is_resized && terminal->shown.rows > 0) {
        put_text(CSI "H" CSI "J");
    }
    if (is_resized || was_suspended) {
        terminal->shown.rows = 0;
        was_suspended = 0;
    }
    terminal->size = size;
}

/* Makes the next mosaic, and says whether it differs from the one shown. */
static bool compose(struct terminal *terminal, const struct glass *glass)
{
    struct mosaic *next = &terminal->next;
    const size_t dots = (size_t)glass->width * glass->height;
    if (next->tiles == NULL && (next->tiles = calloc(dots, sizeof *next->tiles)) == NULL) {
        return false;
    }
    mosaic_make(next, glass, &terminal->look, terminal->has_greys, terminal->size.ws_col,
                terminal->size.ws_row - 1U);
    return next->rows != terminal->shown.rows ||
           memcmp(next->tiles, terminal->shown.tiles,
                  sizeof *next->tiles * next->rows * next->columns) != 0;
}

void terminal_draw(struct terminal *terminal, const struct glass *glass, const char *progress)
{
    if (is_in_background()) {
        return;
    }
    follow_window(terminal);
    if (progress[0] != '\0') {
        hide_typing();
    }
    bool has_changed = glass != NULL && compose(terminal, glass);
    char *text = NULL;
    size_t size = 0;
    FILE *out = has_changed || strcmp(progress, terminal->shown_progress) != 0
                    ? open_memstream(&text, &size)
                    : NULL;
    if (out == NULL) {
        return;
    }
    fputs(BEGIN_UPDATE "\r", out);
    if (has_changed) {
        put_changed_rows(terminal, out);
    }
    fprintf(out, "%.*s" CSI "K\r" END_UPDATE, terminal->size.ws_col - 1, progress);
    snprintf(terminal->shown_progress, sizeof terminal->shown_progress, "%s", progress);
    if (fclose(out) == 0) {
        put_text(text);
    }
    free(text);
}

void terminal_erase(struct terminal *terminal)
{
    if (terminal == NULL) {
        return;
    }
    char text[32] = "\r" CSI "K";
    if (terminal->shown.rows > 0) {
        snprintf(text, sizeof text, "\r" CSI "%uA" CSI "J", terminal->shown.rows);
    }
    if ((terminal->shown.rows > 0 || terminal->shown_progress[0] != '\0') && !is_in_background()) {
        put_text(text);
    }
    terminal->shown.rows = 0;
    terminal->shown_progress[0] = '\0';
}

void terminal_close(struct terminal *terminal)
{
    if (terminal != NULL) {
        restore();
        signal(SIGTSTP, SIG_DFL);
        signal(SIGQUIT, SIG_DFL);
        free(terminal->shown.tiles);
        free(terminal->next.tiles);
        free(terminal);
    }
}
