/* The calls of lcdbus_model.h: the host's panel files in front of the models. */
#include <inttypes.h>
#include <stdlib.h>

#include "host/base/growing_struct.h"
#include "host/lib/config/config.h"
#include "host/lib/controllers/registry.h"
#include "lcdbus_model.h"
#include "sim/include/module.h"

enum stage {
    STAGE_NEW,
    STAGE_LOADED,
    STAGE_STARTED,
    STAGE_FINISHED
};

struct lcdbus_model {
    enum stage stage;
    struct config config;
    char value[MAX_VALUE_BYTES];
    struct module *module;
    struct module_pins pins;
    uint64_t time_ps;
    struct error error;
};

lcdbus_model *lcdbus_model_new(void)
{
    return calloc(1, sizeof(lcdbus_model));
}

void lcdbus_model_free(lcdbus_model *model)
{
    if (model != NULL) {
        module_free(model->module);
        config_release(&model->config);
        free(model);
    }
}

const char *lcdbus_model_message(const lcdbus_model *model)
{
    return model == NULL ? "the handle is NULL; lcdbus_model_new() may have run out of memory"
                         : model->error.message;
}

static lcdbus_status require(lcdbus_model *model, enum stage earliest, enum stage latest)
{
    static const char *const too_early[] = {
        [STAGE_NEW] = "no panel is chosen; call lcdbus_model_load_panel() first",
        [STAGE_LOADED] = "the panel has no power; call lcdbus_model_start() first"};
    if (model == NULL) {
        return LCDBUS_ERROR_ARGUMENT;
    }
    if (model->stage < earliest) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT, "%s", too_early[model->stage]);
    }
    if (model->stage > latest) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT, "the model has %s; make a new one",
                    model->stage == STAGE_STARTED ? "started already" : "finished");
    }
    return LCDBUS_OK;
}

/* Call after every other check of the arguments. */
static lcdbus_status advance(lcdbus_model *model, uint64_t time_ps)
{
    if (time_ps < model->time_ps || time_ps > MODULE_LONGEST_RUN_PS) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT,
                    "the time is %" PRIu64 " ps; it must be from %" PRIu64
                    " ps, that of an earlier call, to 30 days",
                    time_ps, model->time_ps);
    }
    model->time_ps = time_ps;
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_load_panel(lcdbus_model *model, const char *name_or_path)
{
    TRY(require(model, STAGE_NEW, STAGE_LOADED));
    TRY(config_load(&model->config, registered_family, name_or_path, &model->error));
    model->stage = STAGE_LOADED;
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_set(lcdbus_model *model, const char *key, const char *value)
{
    TRY(require(model, STAGE_LOADED, STAGE_LOADED));
    return config_set(&model->config, key, value, &model->error);
}

static const char *get_setting(void *context, const char *key)
{
    lcdbus_model *model = context;
    struct error absent;
    return config_get(&model->config, key, model->value, sizeof model->value, &absent) == LCDBUS_OK
               ? model->value
               : NULL;
}

static lcdbus_status take_pins(lcdbus_model *model, const lcdbus_model_pins *theirs, size_t size,
                               struct module_pins *pins)
{
    if (theirs == NULL || size < offsetof(lcdbus_model_pins, res_n) + sizeof theirs->res_n) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT, "pass the pins and their struct's size");
    }
    *pins = (struct module_pins){.data = theirs->data,
                                 .data_driven = theirs->data_driven,
                                 .rs = theirs->rs != 0,
                                 .wr_rw = theirs->wr_rw != 0,
                                 .rd_e = theirs->rd_e != 0,
                                 .cs = theirs->cs,
                                 .res_n = theirs->res_n != 0};
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_start(lcdbus_model *model, uint32_t flags, const lcdbus_model_pins *pins,
                                 size_t size)
{
    TRY(require(model, STAGE_LOADED, STAGE_LOADED));
    struct error *error = &model->error;
    if ((flags & ~LCDBUS_MODEL_RUNNING) != 0) {
        return FAIL(error, LCDBUS_ERROR_ARGUMENT, "unknown flags 0x%" PRIx32, flags);
    }
    TRY(take_pins(model, pins, size, &model->pins));
    TRY(config_check(&model->config, error));
    struct module_config config;
    if (!module_config_read(&config, (struct keys){get_setting, model}, error->message,
                            sizeof error->message)) {
        return LCDBUS_ERROR_SETTING;
    }
    config.serial_wires = config.own_serial_wires;
    config.starts_running = flags & LCDBUS_MODEL_RUNNING;
    config.tracks_eye = false;
    model->module = module_new(&config, &model->pins, error->message, sizeof error->message);
    if (model->module == NULL) {
        return LCDBUS_ERROR_SETTING;
    }
    model->stage = STAGE_STARTED;
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_ignore(lcdbus_model *model, const char *rule)
{
    TRY(require(model, STAGE_STARTED, STAGE_STARTED));
    if (rule == NULL || !module_waive_rule(model->module, rule)) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT, "there is no rule \"%s\"",
                    rule != NULL ? rule : "");
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_set_pins(lcdbus_model *model, uint64_t time_ps,
                                    const lcdbus_model_pins *pins, size_t size)
{
    struct module_pins next;
    TRY(require(model, STAGE_STARTED, STAGE_STARTED));
    TRY(take_pins(model, pins, size, &next));
    TRY(advance(model, time_ps));
    /* An emulator may well call after every instruction. */
    if (memcmp(&next, &model->pins, sizeof next) != 0) {
        model->pins = next;
        module_set_pins(model->module, time_ps, &next);
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_get_outputs(lcdbus_model *model, uint64_t time_ps,
                                       lcdbus_model_outputs *outputs, size_t size)
{
    TRY(require(model, STAGE_STARTED, STAGE_FINISHED));
    TRY(struct_check(outputs, size, &model->error));
    TRY(advance(model, time_ps));
    const struct module_outputs now = module_get_outputs(model->module, time_ps);
    const lcdbus_model_outputs ours = {
        .until_ps = now.until_ps, .data = now.data, .data_driven = now.data_driven, .fr = now.fr};
    return struct_copy_out(outputs, size, &ours, sizeof ours, &model->error);
}

lcdbus_status lcdbus_model_get_info(lcdbus_model *model, lcdbus_model_info *info, size_t size)
{
    TRY(require(model, STAGE_STARTED, STAGE_FINISHED));
    const struct module_glass glass = module_get_glass(model->module);
    const struct module_counts counts = module_get_counts(model->module, model->time_ps);
    lcdbus_model_info ours = {.glass_width = glass.width,
                              .glass_height = glass.height,
                              .glass_channels = glass.channels,
                              .text_bytes = (uint32_t)glass.text_bytes,
                              .writes = counts.writes,
                              .reads = counts.reads,
                              .violations = counts.violations};
    while (module_finding(model->module, ours.findings) != NULL) {
        ours.findings++;
    }
    return struct_copy_out(info, size, &ours, sizeof ours, &model->error);
}

lcdbus_status lcdbus_model_glass(lcdbus_model *model, uint64_t time_ps, uint8_t *dots, size_t size)
{
    TRY(require(model, STAGE_STARTED, STAGE_FINISHED));
    const struct module_glass glass = module_get_glass(model->module);
    const size_t needed = (size_t)glass.width * glass.height * glass.channels;
    if (needed == 0) {
        return FAIL(&model->error, LCDBUS_ERROR_UNSUPPORTED, "this panel's model has no glass");
    }
    if (dots == NULL || size < needed) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT, "the glass needs %zu bytes", needed);
    }
    TRY(advance(model, time_ps));
    module_ideal_glass(model->module, time_ps, dots);
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_text(lcdbus_model *model, char *text, size_t size)
{
    TRY(require(model, STAGE_STARTED, STAGE_FINISHED));
    const size_t needed = module_get_glass(model->module).text_bytes;
    if (needed > 0 && (text == NULL || size < needed)) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT, "the text needs %zu bytes", needed);
    }
    if (needed == 0 || !module_text(model->module, text, size)) {
        return FAIL(&model->error, LCDBUS_ERROR_UNSUPPORTED,
                    "this panel has no characters; use lcdbus_model_glass()");
    }
    return LCDBUS_OK;
}

lcdbus_status lcdbus_model_get_finding(lcdbus_model *model, size_t index,
                                       lcdbus_model_finding *finding, size_t size)
{
    TRY(require(model, STAGE_STARTED, STAGE_FINISHED));
    const struct module_finding *found = module_finding(model->module, index);
    if (found == NULL) {
        return FAIL(&model->error, LCDBUS_ERROR_ARGUMENT, "there is no finding %zu", index);
    }
    const lcdbus_model_finding ours = {.rule = found->rule,
                                       .message = found->message,
                                       .time_ps = found->time_ps,
                                       .count = found->count,
                                       .is_violation = found->is_violation,
                                       .is_tolerated = found->verdict == MODULE_TOLERATED};
    return struct_copy_out(finding, size, &ours, sizeof ours, &model->error);
}

lcdbus_status lcdbus_model_finish(lcdbus_model *model, uint64_t time_ps)
{
    TRY(require(model, STAGE_STARTED, STAGE_STARTED));
    TRY(advance(model, time_ps));
    model->stage = STAGE_FINISHED;
    module_finish(model->module, time_ps);
    const uint64_t count = module_get_counts(model->module, time_ps).violations;
    if (count > 0) {
        return FAIL(&model->error, LCDBUS_ERROR_VIOLATION,
                    "the panel saw %" PRIu64 " violation%s; the first is %s", count,
                    count == 1 ? "" : "s", module_violation(model->module, 0));
    }
    return LCDBUS_OK;
}
