#include "host/cli/capture/wires.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "host/base/text_input.h"
#include "host/base/wiring_faults.h"

enum {
    ITEM_BYTES = 4200,
    LISTED_SIGNALS = 24
};

/* The first name of each list is the wire's own. Those after "?" could as well be a design's own
 * reset or clock, so they are only guessed where a signal is known to be the panel's. */
static const char *const wire_names[WIRE_COUNT] = {
    "d0 db0 data0 dat0",
    "d1 db1 data1 dat1",
    "d2 db2 data2 dat2",
    "d3 db3 data3 dat3",
    "d4 db4 data4 dat4",
    "d5 db5 data5 dat5",
    "d6 db6 data6 dat6",
    "d7 db7 data7 dat7",
    [WIRE_RS] = "rs a0 dc d/c d_c dcx cd c/d c_d di d/i",
    [WIRE_WR_RW] = "wr_rw rw r/w r_w rnw wr wr_n wrn nwr wrx",
    [WIRE_RD_E] = "rd_e e e1 rd rd_n rdn nrd rdx en enable ? ena",
    [WIRE_CS0] = "cs0 cs0_n",
    [WIRE_CS1] = "cs1 cs1_n",
    [WIRE_CS2] = "cs2 cs2_n",
    [WIRE_RES_N] = "res_n res resn nres resx ? rst rst_n rstn nrst reset reset_n resetn nreset",
    [WIRE_OE] = "oe",
};
static const char serial_clock_names[] = "scl sck sclk ? clk clock";
static const char serial_data_names[] = "si sda mosi sid sdi sdin copi ? din dat data sdo";
static const char data_names[] = "d db data dat";
static const char select_names[] = "cs cs_n csn ncs csx ss ss_n ssn nss ? ce ce_n";
static const char second_enable_names[] = "e2 en2 res_n";

const char *wire_name(enum module_wire wire)
{
    return wire == WIRE_OE ? "oe" : line_name(wire);
}

struct name {
    const char *text;
    size_t length;
    bool is_sure; /* it is the panel's, so it may be one of those after "?" */
};

static bool is_listed(const char *list, struct name name)
{
    while (*list != '\0' && (name.is_sure || *list != '?')) {
        const size_t length = strcspn(list, " ");
        if (length == name.length && strncasecmp(list, name.text, length) == 0) {
            return true;
        }
        list += length + (list[length] == ' ');
    }
    return false;
}

static bool is_select(enum module_wire wire)
{
    return wire >= WIRE_CS0 && wire <= WIRE_CS2;
}

bool wire_is_used(const struct module_config *config, enum module_wire wire)
{
    const struct serial_wires *serial = &config->serial_wires;
    if (config->bus == MODULE_SERIAL && wire <= WIRE_RD_E) {
        return wire == serial->clock || wire == serial->data || wire == serial->select ||
               (wire == WIRE_RS && config->serial_has_rs);
    }
    if (wire <= WIRE_RD_E) {
        return wire >= (config->bus == MODULE_6800_4BIT ? WIRE_D4 : WIRE_D0);
    }
    if (is_select(wire)) {
        return wire - WIRE_CS0 < config->select_pins && serial->select == WIRE_CS0;
    }
    return config->has_reset || (config->has_enable_per_chip && config->chips > 1);
}

static bool has_index(const struct wave_signal *signal, int64_t index)
{
    return index >= signal->low && index <= signal->high;
}

/* Ends the message with the first of the file's signals. */
static lcdbus_status list_signals(const struct waveform *wave)
{
    struct error *error = wave->error;
    error_format(error, "%s. The file has%s", error->message,
                 wave->signal_count ? ":" : " no signals");
    for (size_t index = 0; index < wave->signal_count && index < LISTED_SIGNALS; index++) {
        error_format(error, "%s %.40s", error->message, wave->signals[index].name);
    }
    return FAIL(error, LCDBUS_ERROR_ARGUMENT, "%s%s", error->message,
                wave->signal_count > LISTED_SIGNALS ? " ..." : "");
}

/* The best of the signals offered so far, and another that is just as good. */
struct choice {
    struct wire_source source;
    int score;
    const struct wave_signal *rival;
};

static void offer(struct choice *choice, const struct wave_signal *signal, int64_t index, int score)
{
    const struct wave_signal *best = choice->source.signal;
    if (best == NULL || score > choice->score) {
        *choice = (struct choice){.source = {.signal = signal, .index = index}, .score = score};
    } else if (score == choice->score && strcmp(signal->code, best->code) != 0 &&
               strcmp(signal->path, best->path) != 0) {
        choice->rival = signal;
    }
}

static lcdbus_status check_choice(const struct waveform *wave, const struct choice *choice,
                                  enum module_wire wire)
{
    if (choice->rival == NULL) {
        return LCDBUS_OK;
    }
    return FAIL(wave->error, LCDBUS_ERROR_ARGUMENT,
                "%s: %s could be %.200s or %.200s; choose with --map %s=FULL.NAME", wave->file_name,
                wire_name(wire), choice->source.signal->path, choice->rival->path, wire_name(wire));
}

/* ---- Signals that the user names ---- */

static bool is_called(const struct wave_signal *signal, const char *name)
{
    const size_t path_length = strlen(signal->path);
    const size_t length = strlen(name);
    if (length > path_length) {
        return false;
    }
    const char *tail = signal->path + path_length - length;
    return strcasecmp(tail, name) == 0 && (tail == signal->path || tail[-1] == '.');
}

/* Of the signals with this name, the nearest to the top; a match in letter case settles a tie. */
static struct choice find_named(const struct waveform *wave, const char *name)
{
    struct choice choice = {.score = 0};
    for (size_t index = 0; index < wave->signal_count; index++) {
        const struct wave_signal *signal = &wave->signals[index];
        if (is_called(signal, name)) {
            offer(&choice, signal, 0, -2 * signal->depth + (strstr(signal->path, name) != NULL));
        }
    }
    return choice;
}

/* A vector may be declared bit by bit, so these two look at every signal with the path. */
static void find_extent(const struct waveform *wave, const char *path, int64_t *high, int64_t *low)
{
    *high = INT32_MIN;
    *low = INT32_MAX;
    for (size_t index = 0; index < wave->signal_count; index++) {
        if (strcmp(wave->signals[index].path, path) == 0) {
            *high = MAX(*high, wave->signals[index].high);
            *low = MIN(*low, wave->signals[index].low);
        }
    }
}

static const struct wave_signal *find_bit(const struct waveform *wave, const char *path,
                                          int64_t bit)
{
    for (size_t index = 0; index < wave->signal_count; index++) {
        if (strcmp(wave->signals[index].path, path) == 0 && has_index(&wave->signals[index], bit)) {
            return &wave->signals[index];
        }
    }
    return NULL;
}

/* The wires that the left side of a --map item stands for: none, if it is no wire's name. */
struct target {
    enum module_wire first;
    int64_t count;
};

static struct target find_target(const struct module_config *config, const char *text)
{
    const struct name key = {text, strlen(text), true};
    if (is_listed(serial_clock_names, key)) {
        return (struct target){WIRE_D6, 1};
    }
    if (is_listed(serial_data_names,
                  (struct name){text, key.length, config->bus == MODULE_SERIAL})) {
        return (struct target){WIRE_D7, 1};
    }
    if (is_listed(data_names, key)) {
        return (struct target){WIRE_D0, 8};
    }
    if (is_listed(select_names, key)) {
        return (struct target){WIRE_CS0, MAX(config->select_pins, 1)};
    }
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        if (is_listed(wire_names[wire], key)) {
            return (struct target){wire, 1};
        }
    }
    return (struct target){WIRE_RES_N, is_listed(second_enable_names, key) ? 1 : 0};
}

static lcdbus_status connect(struct wire_map *map, struct target target, char *name)
{
    const struct waveform *wave = map->wave;
    const bool is_inverted = name[0] == '!' || name[0] == '~';
    name += is_inverted;
    name += name[0] == '\\'; /* as in Verilog's escaped names, which the file's signals have lost */
    int64_t left = 0;
    int64_t right = 0;
    char *range = waveform_find_range(name, &left, &right);
    struct choice choice = find_named(wave, name);
    if (choice.source.signal != NULL) {
        find_extent(wave, choice.source.signal->path, &left, &right);
    } else if (range != NULL) {
        *range = '\0';
        choice = find_named(wave, name);
    }
    if (choice.source.signal == NULL) {
        error_format(wave->error, "%s has no signal \"%.100s\" for --map", wave->file_name, name);
        return list_signals(wave);
    }
    TRY(check_choice(wave, &choice, target.first));
    const int64_t width = llabs(left - right) + 1;
    if (target.count == 8 && width == 4) {
        target = (struct target){WIRE_D4, 4};
    }
    if (width != target.count) {
        return FAIL(wave->error, LCDBUS_ERROR_ARGUMENT,
                    "--map: %.100s has %" PRId64 " bits, not %" PRId64
                    "; pick some, as in NAME[3] or NAME[7:0]",
                    name, width, target.count);
    }
    for (int64_t place = 0; place < width; place++) {
        const int64_t bit = left > right ? right + place : right - place;
        const struct wave_signal *signal = find_bit(wave, choice.source.signal->path, bit);
        if (signal == NULL) {
            return FAIL(wave->error, LCDBUS_ERROR_ARGUMENT, "--map: %.100s has no bit %" PRId64,
                        name, bit);
        }
        map->sources[target.first + place] = (struct wire_source){
            .signal = signal, .index = bit, .is_inverted = is_inverted, .is_given = true};
    }
    return LCDBUS_OK;
}

static lcdbus_status take_item(struct wire_map *map, char *item)
{
    const char *key = text_trim(strsep(&item, "="));
    const struct target target = find_target(map->config, key);
    if (item == NULL || target.count == 0) {
        return FAIL(map->wave->error, LCDBUS_ERROR_ARGUMENT,
                    "--map needs WIRE=SIGNAL, not \"%.100s\"; the wires are d (or d0 to d7), rs, "
                    "wr_rw, rd_e, cs (or cs0 to cs2), res_n and oe",
                    key);
    }
    char *value = text_trim(item);
    /* Some analysers number their channels, so a signal called 0 or 1 comes before the level. */
    const struct name level = {value, strlen(value), true};
    if (!is_listed("0 1 low high", level) || find_named(map->wave, value).source.signal != NULL) {
        return connect(map, target, value);
    }
    for (int64_t place = 0; place < target.count; place++) {
        map->sources[target.first + place] =
            (struct wire_source){.tied_level = is_listed("1 high", level), .is_given = true};
    }
    return LCDBUS_OK;
}

lcdbus_status wires_take(struct wire_map *map, const char *text)
{
    for (;;) {
        const size_t length = strcspn(text, ",");
        char item[ITEM_BYTES];
        snprintf(item, sizeof item, "%.*s", (int)MIN(length, ITEM_BYTES), text);
        TRY(take_item(map, item));
        if (text[length] == '\0') {
            return LCDBUS_OK;
        }
        text += length + 1;
    }
}

/* ---- Signals found by their usual names ---- */

static bool skip_prefix(const char **text, const char *prefix)
{
    const bool is_there = strncasecmp(*text, prefix, strlen(prefix)) == 0;
    *text += is_there ? strlen(prefix) : 0;
    return is_there;
}

static bool is_in_panel_scope(const struct wave_signal *signal)
{
    return signal->name - signal->path >= 6 && strncmp(signal->name - 6, "panel.", 6) == 0;
}

/* Without "lcd_", a port's direction or an active-low / or #. */
static struct name plain_name(const struct wave_signal *signal)
{
    static const char *const panels[] = {"lcd_", "glcd_", "oled_", "tft_", "disp_", "spi_"};
    struct name name = {signal->name, 0, signal->is_probe || is_in_panel_scope(signal)};
    (void)(skip_prefix(&name.text, "o_") || skip_prefix(&name.text, "io_") ||
           skip_prefix(&name.text, "/"));
    for (size_t index = 0; index < sizeof panels / sizeof panels[0]; index++) {
        name.is_sure |= skip_prefix(&name.text, panels[index]);
    }
    name.length = strlen(name.text);
    if (name.length > 2 && strcasecmp(name.text + name.length - 2, "_o") == 0) {
        name.length -= 2;
    }
    name.length -= name.length > 1 && name.text[name.length - 1] == '#';
    return name;
}

static bool is_taken(const struct wire_map *map, const struct wave_signal *signal, int64_t index)
{
    for (enum module_wire wire = 0; wire < WIRE_COUNT; wire++) {
        const struct wire_source *source = &map->sources[wire];
        if (source->is_given && source->signal == signal && source->index == index) {
            return true;
        }
    }
    return false;
}

/* The bit of a signal that its name would put on a wire, or -1. */
static int64_t guess_bit(const struct wave_signal *signal, struct name name, enum module_wire wire,
                         const char *names)
{
    const int64_t width = signal->high - signal->low + 1;
    if (is_listed(names, name)) {
        return width == 1 ? signal->low : -1;
    }
    if (is_select(wire) && is_listed(select_names, name)) {
        return (width > 1 ? signal->low : 0) + (wire - WIRE_CS0);
    }
    if (names != wire_names[wire] || wire > WIRE_D7 || !is_listed(data_names, name) || width > 8) {
        return -1;
    }
    return width == 4 && signal->low == 0 ? (int64_t)wire - WIRE_D4 : wire;
}

static struct choice guess(const struct wire_map *map, enum module_wire wire, const char *names,
                           bool trusts_all)
{
    struct choice choice = {.score = 0};
    for (size_t index = 0; index < map->wave->signal_count; index++) {
        const struct wave_signal *signal = &map->wave->signals[index];
        const struct name name = plain_name(signal);
        const struct name trusted = {name.text, name.length, name.is_sure || trusts_all};
        const int64_t bit = guess_bit(signal, trusted, wire, names);
        if (bit >= 0 && has_index(signal, bit) && !is_taken(map, signal, bit)) {
            const bool is_exact = strcasecmp(signal->name, wire_name(wire)) == 0;
            offer(&choice, signal, bit,
                  2000 * is_in_panel_scope(signal) + 1000 * name.is_sure + is_exact -
                      2 * signal->depth);
        }
    }
    return choice;
}

static const char *usual_names(const struct wire_map *map, enum module_wire wire)
{
    if (wire == WIRE_RES_N && map->config->has_enable_per_chip) {
        return second_enable_names;
    }
    /* Datasheets count their select pins from 1. */
    const struct wire_map nothing_given = {.wave = map->wave};
    if (is_select(wire) &&
        guess(&nothing_given, WIRE_OE, wire_names[WIRE_CS0], false).source.signal == NULL) {
        return wire == WIRE_CS0 ? "cs1 cs1_n" : wire == WIRE_CS1 ? "cs2 cs2_n" : "cs3 cs3_n";
    }
    return wire_names[wire];
}

/* On a serial bus, names such as sck come first, then the pin's own, and then ones such as clk. */
static struct choice find_wire(const struct wire_map *map, enum module_bus bus,
                               enum module_wire wire)
{
    const struct choice own = guess(map, wire, usual_names(map, wire), false);
    if (bus != MODULE_SERIAL || (wire != WIRE_D6 && wire != WIRE_D7)) {
        return own;
    }
    const char *names = wire == WIRE_D6 ? serial_clock_names : serial_data_names;
    const struct choice serial = guess(map, wire, names, false);
    if (serial.source.signal != NULL) {
        return serial;
    }
    return own.source.signal != NULL ? own : guess(map, wire, names, true);
}

static bool has_wire(const struct wire_map *map, enum module_bus bus, enum module_wire wire)
{
    return map->sources[wire].is_given || find_wire(map, bus, wire).source.signal != NULL;
}

static bool has_serial_pair(const struct wire_map *map, const struct serial_wires *pair)
{
    return has_wire(map, MODULE_SERIAL, pair->clock) && has_wire(map, MODULE_SERIAL, pair->data);
}

bool wires_look_serial(const struct wire_map *map)
{
    const struct module_config *config = map->config;
    /* An analyser calls its spare channels D4 and so on, which count for nothing beside --map. */
    const bool is_wide = map->sources[WIRE_D7].is_given ? map->sources[WIRE_D4].is_given
                                                        : has_wire(map, config->bus, WIRE_D4);
    return config->has_serial_bus && config->bus != MODULE_SERIAL && !is_wide &&
           !has_wire(map, config->bus, WIRE_WR_RW) && !has_wire(map, config->bus, WIRE_RD_E) &&
           (has_serial_pair(map, &config->serial_wires) ||
            has_serial_pair(map, &config->own_serial_wires));
}

static void fit_bus(const struct wire_map *map, bool may_narrow)
{
    struct module_config *config = map->config;
    const struct serial_wires *own = &config->own_serial_wires;
    if (config->bus == MODULE_SERIAL && !map->sources[WIRE_D6].is_given &&
        (map->sources[own->clock].is_given ||
         (!has_wire(map, config->bus, WIRE_D7) && has_wire(map, config->bus, own->data)))) {
        config->serial_wires = *own;
    }
    bool is_narrow = may_narrow && config->bus == MODULE_6800 && config->has_4bit_bus;
    for (enum module_wire wire = WIRE_D0; wire <= WIRE_D7; wire++) {
        is_narrow = is_narrow && has_wire(map, config->bus, wire) == (wire >= WIRE_D4);
    }
    config->bus = is_narrow ? MODULE_6800_4BIT : config->bus;
}

int wire_resting_level(const struct module_config *config, enum module_wire wire)
{
    if (is_select(wire)) {
        return config->chips == 1 ? config->select_levels[0] >> (wire - WIRE_CS0) & 1 : -1;
    }
    if (wire == WIRE_RES_N) {
        return config->has_enable_per_chip ? -1 : 1;
    }
    if (config->bus == MODULE_SERIAL) {
        return wire == config->serial_wires.select ? 1 : -1;
    }
    if (config->bus == MODULE_8080) {
        return wire == WIRE_RD_E ? 1 : -1;
    }
    return wire == WIRE_WR_RW ? 0 : -1;
}

/* D6 and D7 carry a serial bus only on the lcdbus connector, which the user may not have. */
static const char *name_to_ask_for(const struct module_config *config, enum module_wire wire)
{
    if (config->bus == MODULE_SERIAL && (wire == WIRE_D6 || wire == WIRE_D7)) {
        return wire == WIRE_D6 ? "sck" : "mosi";
    }
    return wire_name(wire);
}

lcdbus_status wires_complete(struct wire_map *map, bool may_narrow)
{
    const struct waveform *wave = map->wave;
    const struct module_config *config = map->config;
    fit_bus(map, may_narrow);
    char missing[WIRE_COUNT * 8] = "";
    size_t length = 0;
    for (enum module_wire wire = 0; wire < WIRE_OE; wire++) {
        struct wire_source *source = &map->sources[wire];
        if (!wire_is_used(config, wire)) {
            *source = (struct wire_source){.signal = NULL};
        } else if (!source->is_given) {
            const struct choice choice = find_wire(map, config->bus, wire);
            TRY(check_choice(wave, &choice, wire));
            *source = choice.source;
            source->is_assumed = source->signal == NULL;
            source->tied_level = wire_resting_level(config, wire) == 1;
        }
        if (source->is_assumed && wire_resting_level(config, wire) < 0) {
            length += (size_t)snprintf(missing + length, sizeof missing - length, "%s%s",
                                       length > 0 ? ", " : "", name_to_ask_for(config, wire));
        }
    }
    if (length == 0) {
        return LCDBUS_OK;
    }
    error_format(wave->error,
                 "%s: found no signal for %s; name each with --map WIRE=SIGNAL, and check --bus",
                 wave->file_name, missing);
    return list_signals(wave);
}

bool wires_describe(const struct wire_map *map, enum module_wire wire, char *text, size_t size)
{
    const struct wire_source *source = &map->sources[wire];
    const struct wave_signal *signal = source->signal;
    if (signal == NULL) {
        snprintf(text, size, "%d", source->tied_level);
        return source->is_given || source->is_assumed;
    }
    const char *sign = source->is_inverted ? "!" : "";
    if (signal->low == 0 && signal->high == 0) {
        snprintf(text, size, "%s%s", sign, signal->path);
    } else {
        snprintf(text, size, "%s%s[%" PRId64 "]", sign, signal->path, source->index);
    }
    return true;
}
