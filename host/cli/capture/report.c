#include "host/cli/capture/report.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    MOST_JSON_LINES = 100000
};

static double nanoseconds(int64_t time_ps)
{
    return (double)time_ps / 1000;
}

void report_begin(struct report *report, struct cli *cli, const struct module_config *config)
{
    *report = (struct report){.cli = cli, .lists_transfers = cli_option(cli, "summary") == NULL};
    report->lists_all = report->lists_transfers && cli_option(cli, "all") != NULL;
    report->joins_data = !report->lists_all && !config->counts_characters;
    const int64_t period_ps = (int64_t)config->sample_period_ps;
    cli_json_text(cli, "datasheet", config->datasheet);
    cli_json_real(cli, "sample_period_ns", nanoseconds(period_ps));
    cli_print(cli, "Limits: the %s datasheet. ", config->datasheet);
    if (period_ps == 0) {
        cli_print(cli, "Times are taken as exact.\n\n");
    } else {
        cli_print(cli, "Times are good to %s.\n\n", module_time_text(period_ps).text);
    }
    if (report->lists_transfers) {
        cli_print(cli, "%14s  %-5s  %-7s  %-4s  %s\n", "time, us", "chips", "kind", "byte",
                  "meaning");
    }
    cli_json_begin_array(cli, "transfers");
}

static const char *kind_of(const struct module_transfer *transfer)
{
    if (transfer->is_read) {
        return transfer->rs ? "read" : "status";
    }
    return transfer->rs ? "data" : "command";
}

static void print_run(struct report *report)
{
    struct cli *cli = report->cli;
    const struct module_transfer *first = &report->first;
    if (report->run_length == 0) {
        return;
    }
    char chips[8] = "";
    for (uint32_t chip = 0, length = 0; chip < 4; chip++) {
        if (first->chips >> chip & 1) {
            chips[length++] = (char)('0' + chip);
        }
    }
    cli_print(cli, "%14.3f  %-5s  %-7s  %02X    %s", (double)first->lead_ps / 1e6, chips,
              kind_of(first), first->byte, report->meaning);
    if (report->run_length > 1) {
        cli_print(cli, ", and %" PRIu64 " more", report->run_length - 1);
    }
    cli_print(cli, "\n");
    if (report->lines++ < MOST_JSON_LINES) {
        cli_json_begin_object(cli, NULL);
        cli_json_integer(cli, "time_ps", (int64_t)first->lead_ps);
        cli_json_integer(cli, "chips", first->chips);
        cli_json_text(cli, "kind", kind_of(first));
        cli_json_integer(cli, "byte", first->byte);
        cli_json_text(cli, "meaning", report->meaning);
        cli_json_integer(cli, "count", (int64_t)report->run_length);
        cli_json_end(cli);
    }
    report->run_length = 0;
}

static bool continues_run(const struct report *report, const struct module_transfer *transfer)
{
    return report->joins_data && report->run_length > 0 && transfer->rs && report->first.rs &&
           transfer->is_read == report->first.is_read;
}

static void hear_transfer(const struct module_transfer *transfer, void *context)
{
    struct report *report = context;
    if (!report->lists_all && transfer->is_read && !transfer->rs) {
        return;
    }
    if (!continues_run(report, transfer)) {
        print_run(report);
        report->first = *transfer;
        snprintf(report->meaning, sizeof report->meaning, "%s", transfer->meaning);
    }
    report->first.chips |= transfer->chips;
    report->run_length++;
    if (!continues_run(report, transfer)) {
        print_run(report);
    }
}

static const struct {
    const char *name;
    const char *excuse;
} verdicts[] = {
    [MODULE_BROKEN] = {"broken", ""},
    [MODULE_TOLERATED] = {"tolerated", " (tolerated by real chips)"},
    [MODULE_HARMLESS] = {"harmless", " (harmless: the host was still setting up its pins)"},
};

static void hear_violation(const struct module_finding *finding, bool is_repeat, void *context)
{
    struct report *report = context;
    if (!is_repeat || report->lists_all) {
        print_run(report);
        cli_print(report->cli, "%s %s%s\n", finding->is_violation ? "VIOLATION" : "NOTE",
                  finding->message, verdicts[finding->verdict].excuse);
    }
}

void report_findings(struct cli *cli, const struct module *module, bool prints_violations)
{
    const struct module_finding *finding = NULL;
    bool is_broken = false;
    bool fails = false;
    cli_json_begin_array(cli, "findings");
    for (size_t index = 0; (finding = module_finding(module, index)) != NULL; index++) {
        cli_json_begin_object(cli, NULL);
        cli_json_text(cli, "rule", finding->rule);
        cli_json_text(cli, "verdict", verdicts[finding->verdict].name);
        cli_json_bool(cli, "violation", finding->is_violation);
        cli_json_integer(cli, "count", (int64_t)finding->count);
        cli_json_text(cli, "first", finding->message);
        cli_json_end(cli);
        char repeats[48] = "";
        if (finding->count > 1) {
            snprintf(repeats, sizeof repeats, ", the first of %" PRIu64, finding->count);
        }
        const char *excuse = verdicts[finding->verdict].excuse;
        if (!finding->is_violation) {
            cli_note(cli, "note: %s%s%s", finding->message, repeats, excuse);
        } else if (prints_violations) {
            cli_fail(cli, EXIT_CHECK_FAILED, "violation: %s%s%s", finding->message, repeats,
                     excuse);
        }
        fails |= finding->is_violation;
        is_broken |= finding->verdict == MODULE_BROKEN;
    }
    cli_json_end(cli);
    if (fails && !is_broken) {
        cli_note(cli, "to let what real chips tolerate pass, add %s--set sim.lenient=yes",
                 cli_takes_option(cli, "--lenient") ? "--lenient or " : "");
    }
}

void report_listen(struct report *report, struct module *module)
{
    if (report->lists_transfers) {
        module_listen(module, hear_transfer, report);
    }
    module_listen_for_violations(module, hear_violation, report);
}

void report_end_transfers(struct report *report)
{
    print_run(report);
    cli_json_end(report->cli);
    cli_json_bool(report->cli, "transfers_cut", report->lines > MOST_JSON_LINES);
}

static void report_rule(struct cli *cli, const struct module_rule *rule)
{
    const int64_t margin_ps = rule->worst_ps - rule->limit_ps;
    cli_json_begin_object(cli, NULL);
    cli_json_text(cli, "rule", rule->name);
    cli_json_integer(cli, "violations", (int64_t)rule->violations);
    cli_json_integer(cli, "tolerated", (int64_t)rule->tolerated);
    cli_print(cli, "%-17s", rule->name);
    if (rule->measurements == 0) {
        cli_print(cli, " %14s %14s %14s", "-", "-", "-");
    } else {
        cli_print(cli, " %14s %14s %14s", module_time_text(rule->limit_ps).text,
                  module_time_text(rule->worst_ps).text, module_time_text(margin_ps).text);
        cli_json_integer(cli, "measurements", (int64_t)rule->measurements);
        cli_json_integer(cli, "unsure", (int64_t)rule->doubts);
        cli_json_real(cli, "limit_ns", nanoseconds(rule->limit_ps));
        cli_json_real(cli, "worst_ns", nanoseconds(rule->worst_ps));
        cli_json_real(cli, "margin_ns", nanoseconds(margin_ps));
        cli_json_integer(cli, "worst_time_ps", (int64_t)rule->worst_at_ps);
    }
    if (rule->violations > 0) {
        cli_print(cli, "  %" PRIu64 " broken\n", rule->violations);
    } else if (rule->tolerated > 0) {
        cli_print(cli, "  %" PRIu64 " tolerated\n", rule->tolerated);
    } else if (rule->doubts > 0) {
        cli_print(cli, "  %" PRIu64 " unsure\n", rule->doubts);
    } else {
        cli_print(cli, "  %s\n", margin_ps < 0 ? "ignored" : "met");
    }
    cli_json_end(cli);
}

void report_results(struct report *report, struct module *module, uint64_t time_ps)
{
    struct cli *cli = report->cli;
    const struct module_counts counts = module_get_counts(module, time_ps);
    cli_print(cli, "\n%-17s %14s %14s %14s\n", "rule", "at least", "worst", "margin");
    cli_json_begin_array(cli, "rules");
    struct module_rule rule;
    for (size_t index = 0; module_get_rule(module, index, &rule); index++) {
        if (rule.measurements + rule.violations + rule.tolerated > 0) {
            report_rule(cli, &rule);
        }
    }
    cli_json_end(cli);
    cli_print(cli, "\nWrites: %" PRIu64 ", reads: %" PRIu64 ", violations: %" PRIu64 ", in %s\n",
              counts.writes, counts.reads, counts.violations,
              module_time_text((int64_t)time_ps).text);
    cli_json_integer(cli, "duration_ps", (int64_t)time_ps);
    cli_json_integer(cli, "writes", (int64_t)counts.writes);
    cli_json_integer(cli, "reads", (int64_t)counts.reads);
    cli_json_integer(cli, "undriven_reads", (int64_t)counts.undriven_reads);
    cli_json_integer(cli, "violation_count", (int64_t)counts.violations);
    cli_json_begin_array(cli, "violations");
    for (size_t index = 0; module_violation(module, index) != NULL; index++) {
        cli_json_text(cli, NULL, module_violation(module, index));
    }
    cli_json_end(cli);
}
