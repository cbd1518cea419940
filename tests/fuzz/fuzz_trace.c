/* Traces: a refusal names the file, and every step that is accepted suits the panel. */
#include "host/base/text_input.h"
#include "host/cli/trace/trace.h"
#include "tests/fuzz/fuzzing.h"

static void check_steps(const struct trace *trace, const struct settings *settings)
{
    for (const struct step *step = trace->steps; step < trace->steps + trace->step_count; step++) {
        if (step->kind == STEP_WRITE || step->kind == STEP_READ) {
            assert(step->chips > 0 && step->chips < 1U << settings->panel.chips);
            assert(step->count > 0 && step->first + step->count <= trace->byte_count);
            assert(step->kind == STEP_WRITE || settings->wiring.can_read);
        }
    }
    trace_starts_controller(trace, settings);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct trace trace = {0};
    struct error error;
    char *text = NULL;
    if (text_decode(data, size, "fuzz", &text, &error) == LCDBUS_OK &&
        trace_parse(&trace, "fuzz", text, fuzz_panel(size), &error) == LCDBUS_OK) {
        check_steps(&trace, fuzz_panel(size));
    } else {
        assert(strncmp(error.message, "fuzz", 4) == 0);
    }
    trace_free(&trace);
    free(text);
    return 0;
}
