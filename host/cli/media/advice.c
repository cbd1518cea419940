#include "host/cli/media/advice.h"

#include <stdio.h>

enum {
    LEAST_DETAIL = 6, /* of 255: more than a codec's noise */
    DARK = 96,
    LASTING_FRAMES = 50
};

/* Line art and text read either way round. A picture with many mid-tones does not. */
static void look_for_negative(struct advice *advice, const struct outcome *outcome)
{
    uint32_t count = outcome->scaler->width * outcome->scaler->height;
    uint32_t mid_tones = 0;
    for (uint32_t i = 0; i < count; i++) {
        mid_tones += outcome->light[i] > 0.02F && outcome->light[i] < 0.8F;
    }
    if (mid_tones > count / 8) {
        cli_note(advice->cli, "this module's dots are light, so the picture shows as a negative; "
                              "--positive keeps its tones");
        advice->shows_negatives = false;
    }
}

static void choose_remedy(struct cli *cli, const struct outcome *outcome, char *remedy, size_t size)
{
    const uint32_t low = histogram_quantile(outcome->histogram, 0);
    const uint32_t high = histogram_quantile(outcome->histogram, 1);
    if (cli_option(cli, "threshold") != NULL && high > low) {
        snprintf(remedy, size, "try --threshold %u, or --auto-levels", (low + high + 1) / 2);
    } else if (outcome->has_alpha) {
        snprintf(remedy, size, "try --background %s",
                 outcome->scaler->background > 0 ? "black" : "white");
    } else if (cli_option(cli, "auto-levels") == NULL && high - low >= LEAST_DETAIL) {
        snprintf(remedy, size, "try --auto-levels");
    } else {
        snprintf(remedy, size, "its detail is very faint or fine, so try --gamma, or --scale 1");
    }
}

static void look_for_flatness(struct advice *advice, const struct outcome *outcome)
{
    const struct area area = outcome->scaler->area;
    const uint32_t count = (area.right - area.left) * (area.bottom - area.top);
    uint32_t on = 0;
    uint32_t off = 0;
    for (size_t y = area.top; y < area.bottom; y++) {
        for (size_t x = area.left; x < area.right; x++) {
            on += outcome->dots[y * outcome->scaler->width + x] == 255;
            off += outcome->dots[y * outcome->scaler->width + x] == 0;
        }
    }
    const uint32_t high = histogram_quantile(outcome->histogram, 1);
    const bool has_detail =
        outcome->has_colours || high - histogram_quantile(outcome->histogram, 0) >= LEAST_DETAIL;
    const bool is_flat = on == count || off == count;
    const bool is_murky = advice->hides_dark_tones && high < DARK && FFMIN(on, off) < count / 16;
    advice->has_shown_detail = has_detail && !is_flat && !is_murky;
    if (has_detail && !advice->has_shown_detail) {
        char remedy[80];
        choose_remedy(advice->cli, outcome, remedy, sizeof remedy);
        snprintf(advice->flatness, sizeof advice->flatness,
                 "%.700s has detail, but comes out %sall %s; %s", outcome->name,
                 is_flat ? "" : "nearly ",
                 (on > off) != (cli_option(advice->cli, "invert") != NULL) ? "on" : "off", remedy);
        if (++advice->flat_frames == LASTING_FRAMES) {
            advice_end_input(advice);
        }
    }
}

bool advice_is_watching(const struct advice *advice)
{
    return !advice->has_told_of_flatness && !advice->has_shown_detail;
}

void advice_see(struct advice *advice, const struct outcome *outcome)
{
    if (advice->shows_negatives) {
        look_for_negative(advice, outcome);
    }
    if (advice_is_watching(advice)) {
        look_for_flatness(advice, outcome);
    }
}

void advice_end_input(struct advice *advice)
{
    if (advice_is_watching(advice) && advice->flat_frames > 0) {
        cli_note(advice->cli, "%s", advice->flatness);
        advice->has_told_of_flatness = true;
    }
    advice->has_shown_detail = false;
    advice->flat_frames = 0;
}
