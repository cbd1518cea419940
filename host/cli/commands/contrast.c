/* lcdbus contrast: the volume, with the ratio and the bias where the controller has them, and a
 * sweep to find them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "host/cli/demos/test_pattern.h"
#include "host/cli/shared/controls.h"

enum {
    NOT_GIVEN = -1,
    MOST_VOLTS = 63,
    SWEEP_STEPS = 21
};

/* In the order in which they are sent. */
enum {
    BIAS,
    RATIO,
    VOLUME,
    PARTS
};
static const lcdbus_control parts[PARTS] = {LCDBUS_BIAS, LCDBUS_RATIO, LCDBUS_VOLUME};

static int32_t highest_volume(const struct settings *settings)
{
    return control_range(settings, LCDBUS_VOLUME).maximum;
}

/* The argument is a volume, or a voltage such as 8.9V. */
static int read_argument(struct cli *cli, const struct settings *settings, int64_t *volume,
                         double *volts)
{
    const char *text = cli_argument(cli, 0);
    if (text == NULL) {
        return EXIT_DONE;
    }
    char *unit = NULL;
    const double number = strtod(text, &unit);
    const bool is_number = unit != text && number >= 0 && number <= highest_volume(settings);
    if (is_number && strcasecmp(unit, "V") == 0) {
        *volts = number;
    } else if (is_number && *unit == '\0' && strchr(text, '.') == NULL && number == floor(number)) {
        *volume = (int64_t)number;
    } else {
        return cli_fail(cli, EXIT_BAD_INPUT, "'%s' is not a contrast; give a volume from 0 to %d%s",
                        text, highest_volume(settings),
                        controls_has(settings, LCDBUS_MILLIVOLTS) ? ", or a voltage such as 8.9V"
                                                                  : "");
    }
    return EXIT_DONE;
}

/* A voltage means nothing without its ratio, so the two are always sent together. */
static int convert_volts(struct cli *cli, const struct settings *settings, double volts,
                         int64_t *contrast)
{
    uint32_t volume = 0;
    if (contrast[RATIO] == NOT_GIVEN) {
        contrast[RATIO] = control_initial(settings, LCDBUS_RATIO);
    }
    TRY_EXIT(cli_check(cli, control_volume_for(settings, (uint32_t)contrast[RATIO],
                                               (uint32_t)lround(volts * 1000), &volume,
                                               cli_error(cli))));
    contrast[VOLUME] = volume;
    return EXIT_DONE;
}

static int read_contrast(struct cli *cli, const struct settings *settings, int64_t *contrast)
{
    if ((cli_argument_count(cli) > 0) + (cli_option(cli, "volume") != NULL) +
            (cli_option(cli, "volts") != NULL) >
        1) {
        return cli_fail(cli, EXIT_BAD_INPUT, "give one volume or one voltage, not several");
    }
    double volts = NOT_GIVEN;
    TRY_EXIT(read_argument(cli, settings, &contrast[VOLUME], &volts));
    TRY_EXIT(cli_integer_option(cli, "volume", 0, highest_volume(settings), &contrast[VOLUME]));
    TRY_EXIT(cli_real_option(cli, "volts", 0, MOST_VOLTS, &volts));
    TRY_EXIT(cli_integer_option(cli, "ratio", 0, INT32_MAX, &contrast[RATIO]));
    uint32_t bias = UINT32_MAX;
    TRY_EXIT(cli_choice_option(cli, "bias", "7|9|1/7|1/9", &bias));
    contrast[BIAS] = bias == UINT32_MAX ? NOT_GIVEN : bias % 2 == 0 ? 7 : 9;
    for (size_t i = 0; i < PARTS; i++) {
        if (contrast[i] != NOT_GIVEN) {
            TRY_EXIT(controls_check(cli, parts[i], (int32_t)contrast[i]));
        }
    }
    return volts < 0 ? EXIT_DONE : convert_volts(cli, settings, volts, contrast);
}

static void fill_from_settings(const struct settings *settings, int64_t *contrast)
{
    for (size_t i = 0; i < PARTS; i++) {
        if (contrast[i] == NOT_GIVEN && controls_has(settings, parts[i])) {
            contrast[i] = control_initial(settings, parts[i]);
        }
    }
}

static void report(struct cli *cli, const struct settings *settings, const int64_t *contrast)
{
    const char *separator = "";
    for (size_t i = 0; i < PARTS; i++) {
        if (contrast[i] != NOT_GIVEN) {
            cli_print(cli, "%s%s %s%d", separator, control_name(parts[i]), i == BIAS ? "1/" : "",
                      (int)contrast[i]);
            cli_json_integer(cli, control_name(parts[i]), contrast[i]);
            separator = ", ";
        }
    }
    if (contrast[VOLUME] != NOT_GIVEN && contrast[RATIO] != NOT_GIVEN &&
        controls_has(settings, LCDBUS_MILLIVOLTS)) {
        const double volts =
            control_millivolts(settings, (uint32_t)contrast[RATIO], (uint32_t)contrast[VOLUME]) /
            1e3;
        cli_print(cli, ": %.2f V", volts);
        cli_json_real(cli, "volts", volts);
    }
    cli_print(cli, "\n");
}

static int send_contrast(struct cli *cli, const int64_t *contrast)
{
    for (size_t i = 0; i < PARTS; i++) {
        if (contrast[i] != NOT_GIVEN) {
            TRY_EXIT(controls_set(cli, parts[i], (int32_t)contrast[i]));
        }
    }
    return EXIT_DONE;
}

/* Contrast cannot be judged on an empty glass. */
static int show_something(struct cli *cli, lcdbus *lcd, const struct settings *settings)
{
    if (!settings->wiring.can_read) {
        cli_note(cli, "if the panel has no picture to judge by, run 'lcdbus pattern' first");
        return EXIT_DONE;
    }
    const size_t size = settings->panel.width * settings->panel.height;
    uint8_t *frame_then_blank = cli_allocate(cli, 2 * size);
    if (frame_then_blank == NULL) {
        return cli_out_of_memory(cli);
    }
    TRY_EXIT(cli_check(cli, lcdbus_read_frame(lcd, LCDBUS_GREY, frame_then_blank, size)));
    const bool is_blank = memcmp(frame_then_blank, frame_then_blank + size, size) == 0;
    return is_blank && !cli_interrupted(cli) ? test_pattern_submit(cli, lcd, settings) : EXIT_DONE;
}

static lcdbus_status sweep_volume(struct cli *cli, lcdbus *lcd, const struct settings *settings,
                                  int64_t step, int64_t dwell_ms, int64_t *shown)
{
    for (int64_t volume = 0; volume <= highest_volume(settings); volume += step) {
        TRY(lcdbus_set_control(lcd, LCDBUS_VOLUME, (int32_t)volume));
        TRY(lcdbus_flush(lcd));
        shown[VOLUME] = volume;
        cli_json_begin_object(cli, NULL);
        report(cli, settings, shown);
        cli_json_end(cli);
        cli_flush_output(cli);
        TRY(lcdbus_idle(lcd, (uint64_t)dwell_ms * 1000000));
    }
    return LCDBUS_OK;
}

/* Ends at the volume that it began with, or after Ctrl-C at the one last printed. */
static int run_sweep(struct cli *cli, const struct settings *settings, int64_t *contrast)
{
    int64_t step = (highest_volume(settings) + SWEEP_STEPS - 1) / SWEEP_STEPS;
    int64_t dwell_ms = 500;
    lcdbus *lcd = cli_lcd(cli);
    cli_hide_glass(cli); /* the simulated glass has no contrast to judge */
    fill_from_settings(settings, contrast);
    TRY_EXIT(cli_integer_option(cli, "step", 1, highest_volume(settings), &step));
    TRY_EXIT(cli_integer_option(cli, "dwell", 0, 60000, &dwell_ms));
    TRY_EXIT(send_contrast(cli, contrast));
    TRY_EXIT(show_something(cli, lcd, settings));
    if (cli_interrupted(cli)) {
        return EXIT_DONE;
    }
    cli_note(cli, "press Ctrl-C when it looks best%s",
             controls_has(settings, LCDBUS_RATIO)
                 ? "; if it never does, try another --ratio or --bias"
                 : "");
    const int64_t first_volume = contrast[VOLUME];
    cli_json_begin_array(cli, "sweep");
    const lcdbus_status result = sweep_volume(cli, lcd, settings, step, dwell_ms, contrast);
    cli_json_end(cli);
    TRY_EXIT(cli_check(cli, result));
    contrast[VOLUME] = result == LCDBUS_OK ? first_volume : contrast[VOLUME];
    cli_print(cli, "left at ");
    return cli_check(cli, lcdbus_set_control(lcd, LCDBUS_VOLUME, (int32_t)contrast[VOLUME]));
}

static int run(struct cli *cli)
{
    const struct settings *settings = cli_settings(cli);
    int64_t contrast[PARTS] = {NOT_GIVEN, NOT_GIVEN, NOT_GIVEN};
    TRY_EXIT(controls_check(cli, LCDBUS_VOLUME, 0));
    TRY_EXIT(read_contrast(cli, settings, contrast));
    const bool is_sweep = cli_option(cli, "sweep") != NULL;
    if (!is_sweep && (cli_option(cli, "step") != NULL || cli_option(cli, "dwell") != NULL)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--step and --dwell belong to a sweep; add --sweep");
    }
    if (!is_sweep && contrast[BIAS] == NOT_GIVEN && contrast[RATIO] == NOT_GIVEN &&
        contrast[VOLUME] == NOT_GIVEN) {
        cli_note(cli, "the contrast cannot be read back; this is what the panel starts with");
        fill_from_settings(settings, contrast);
        report(cli, settings, contrast);
        return EXIT_DONE;
    }
    TRY_EXIT(is_sweep ? run_sweep(cli, settings, contrast) : send_contrast(cli, contrast));
    report(cli, settings, contrast);
    cli_note(cli, "to keep this for new pictures, put it under [drive] in a panel file");
    return EXIT_DONE;
}

static const struct command_option options[] = {
    {"volume", "N", "The fine setting; 'lcdbus set' gives its range"},
    {"volts", "VOLTS", "The LCD voltage; picks the nearest volume"},
    {"ratio", "0..7", "The coarse setting: the regulator's resistor ratio"},
    {"bias", "7|9", "1/7 or 1/9, as the glass needs"},
    {"sweep", NULL, "Step through the volumes, printing each; Ctrl-C keeps the one shown"},
    {"step", "N", "The sweep's step in volume (default: about a twentieth of the range)"},
    {"dwell", "MS", "How long the sweep stays at each (default: 500)"},
    {0},
};

const struct command command_contrast = {
    .name = "contrast",
    .arguments = "[VOLUME]",
    .summary = "Set the contrast, as a volume or a voltage such as 8.9V, or sweep it",
    .max_arguments = 1,
    .options = options,
    .run = run,
};
