#include "host/cli/capture/judging.h"

#include <inttypes.h>
#include <string.h>

#include "host/cli/capture/waveform.h"

#define ANSWER_READS                                                                               \
    "the testbench must answer reads: drive the data lines with a status that says ready, or let " \
    "the module lcdbus_panel do it"

enum {
    READS_WHEN_STUCK = 16
};

/* Returns the first name that is no rule's, or NULL. */
static const char *waive_rules(struct cli *cli, struct module *module)
{
    const char *name = NULL;
    for (size_t index = 0; (name = cli_option_at(cli, "ignore", index)) != NULL; index++) {
        if (!module_waive_rule(module, name)) {
            break;
        }
    }
    return name;
}

static void adopt(struct module *module, void *context)
{
    struct judging *judging = context;
    waive_rules(judging->cli, module);
    report_listen(&judging->report, module);
}

void judging_begin(struct judging *judging)
{
    judging->player = player_new(&judging->config);
    judging->player.prepare = adopt;
    judging->player.context = judging;
    report_begin(&judging->report, judging->cli, &judging->config);
}

/* Builds a model once, so that a bad setting or rule name is refused before anything is printed. */
static int try_model(struct judging *judging)
{
    const struct module_pins pins = {.cs = 0};
    struct error error;
    struct module *module =
        module_new(&judging->config, &pins, error.message, sizeof error.message);
    if (module == NULL) {
        return cli_fail(judging->cli, EXIT_BAD_INPUT, "%s", error.message);
    }
    const char *unknown = waive_rules(judging->cli, module);
    struct module_rule rule;
    for (size_t index = 0; module_get_rule(module, index, &rule); index++) {
        error_format(&error, "%s%s%s", index ? error.message : "", index ? ", " : "", rule.name);
    }
    module_free(module);
    return unknown == NULL ? EXIT_DONE
                           : cli_fail(judging->cli, EXIT_BAD_INPUT,
                                      "--ignore: there is no rule \"%s\"; the rules are: %s",
                                      unknown, error.message);
}

int judging_configure(struct judging *judging, struct cli *cli)
{
    *judging = (struct judging){.cli = cli, .settings.lcd = cli_lcd(cli)};
    struct module_config *config = &judging->config;
    struct error error;
    if (!module_config_read(config, (struct keys){plugin_get_setting, &judging->settings},
                            error.message, sizeof error.message)) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s", error.message);
    }
    config->tracks_eye = false;
    return try_model(judging);
}

/* Leaves *time_ps alone if the option is absent. */
static int time_option(struct cli *cli, const char *name, bool allows_rate, uint64_t *time_ps)
{
    const char *text = cli_option(cli, name);
    double value_ps = 0;
    if (text == NULL) {
        return EXIT_DONE;
    }
    if (!waveform_parse_time(text, allows_rate, &value_ps)) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--%s needs a time with its unit, such as %s, not \"%s\"", name,
                        allows_rate ? "10ns or 24MHz" : "1.5ms", text);
    }
    *time_ps = (uint64_t)(value_ps + 0.999);
    return EXIT_DONE;
}

int judging_take_times(struct judging *judging, uint64_t *from_ps)
{
    struct module_config *config = &judging->config;
    config->starts_running = cli_option(judging->cli, "power-up") == NULL;
    TRY_EXIT(time_option(judging->cli, "sample-period", true, &config->sample_period_ps));
    if (config->sample_period_ps > UINT64_C(1000000000000)) {
        return cli_fail(judging->cli, EXIT_BAD_INPUT, "the sample period must be at most 1 s");
    }
    return time_option(judging->cli, "from", false, from_ps);
}

static void advise_on_rule(const struct judging *judging, const struct module_rule *rule,
                           bool has_undriven_reads)
{
    const struct module_config *config = &judging->config;
    struct cli *cli = judging->cli;
    /* No chip is three times as quick as its model, and a host that polls waits for no set time. */
    if (strcmp(rule->name, "busy time") == 0 && config->busy_setting != NULL &&
        rule->worst_ps >= rule->limit_ps / 3 && !has_undriven_reads) {
        cli_note(cli,
                 "the busy time varies from part to part; if you know yours, give it with --set %s",
                 config->busy_setting);
    } else if (strcmp(rule->name, "WR with RD") == 0) {
        cli_note(cli, "the bus is taken as 8080; if it has E and R/W, add --bus 6800");
    } else if (strcmp(rule->name, "undriven data") == 0 && config->has_4bit_bus &&
               config->bus == MODULE_6800) {
        cli_note(cli,
                 "the bus is taken as 8 bits wide; if only D4 to D7 are used, add --bus 6800-4bit");
    } else if (strcmp(rule->name, "partial byte") == 0 && config->sample_period_ps > 0) {
        cli_note(cli,
                 "the analyser may have missed clocks: it needs a sample in each half of every "
                 "clock, and these are %s apart; sample faster",
                 module_time_text((int64_t)config->sample_period_ps).text);
    } else if (strcmp(rule->name, "stuck polling") == 0 && !has_undriven_reads) {
        cli_note(cli, "the driver waits for a status that never comes. On a board, check the "
                      "wiring; in a simulation, " ANSWER_READS);
    }
}

static void advise(const struct judging *judging, uint64_t undriven_reads)
{
    bool has_doubts = false;
    struct module_rule rule;
    for (size_t index = 0; module_get_rule(judging->player.module, index, &rule); index++) {
        has_doubts = has_doubts || rule.doubts > 0;
        if (rule.violations > 0) {
            advise_on_rule(judging, &rule, undriven_reads > 0);
        }
    }
    if (undriven_reads > 0) {
        cli_note(judging->cli,
                 "%" PRIu64 " of the status or data reads were undriven, so the driver never saw "
                 "the panel's answer; " ANSWER_READS,
                 undriven_reads);
    }
    if (has_doubts) {
        cli_note(judging->cli,
                 "an unsure time is within %s of its limit; sample faster to settle it",
                 module_time_text((int64_t)judging->config.sample_period_ps).text);
    }
}

int judging_look(struct judging *judging, uint64_t time_ps, struct glass *glass)
{
    struct module *module = judging->player.module;
    const struct module_glass size = module_get_glass(module);
    const size_t dot_bytes = (size_t)size.width * size.height * size.channels;
    if (judging->dots == NULL &&
        (judging->dots = cli_allocate(judging->cli, dot_bytes + size.text_bytes + 1)) == NULL) {
        return cli_out_of_memory(judging->cli);
    }
    char *text = (char *)judging->dots + dot_bytes;
    module_ideal_glass(module, time_ps, judging->dots);
    *glass = (struct glass){.width = size.width,
                            .height = size.height,
                            .dots = judging->dots,
                            .text = module_text(module, text, size.text_bytes) ? text : NULL,
                            .is_colour = size.channels == 3};
    return EXIT_DONE;
}

int judging_conclude(struct judging *judging, uint64_t time_ps, const char *source)
{
    struct module *module = judging->player.module;
    const struct module_counts counts = module_get_counts(module, time_ps);
    const uint64_t violations = counts.violations;
    const bool is_stuck = counts.writes == 0 && counts.reads >= READS_WHEN_STUCK;
    report_results(&judging->report, module, time_ps);
    report_findings(judging->cli, module, false);
    advise(judging, counts.undriven_reads);
    if (violations > 0) {
        cli_fail(judging->cli, EXIT_CHECK_FAILED, "%s has %" PRIu64 " violation%s; the first is %s",
                 source, violations, violations == 1 ? "" : "s", module_violation(module, 0));
    } else if (is_stuck) {
        cli_fail(judging->cli, EXIT_CHECK_FAILED,
                 "nothing was written after %" PRIu64 " reads; the driver seems stuck polling, so "
                 "check which bit it waits for, and when it takes it",
                 counts.reads);
    }
    struct glass glass;
    TRY_EXIT(judging_look(judging, time_ps, &glass));
    TRY_EXIT(cli_report_glass(judging->cli, &glass));
    return violations > 0 || is_stuck ? EXIT_CHECK_FAILED : EXIT_DONE;
}
