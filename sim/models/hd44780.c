/* The instructions of the HD44780 and SPLC780D. */
#include "sim/models/hd44780.h"

#include <string.h>

enum {
    SECOND_LINE = 0x40,
    INSTRUCTION_CLOCKS = 10,
    HOME_CLOCKS = 410,
    START_UP_DONE = 3
};

#define INTERNAL_RESET_PS (10 * PS_PER_MS)
#define POWER_UP_PS (15 * PS_PER_MS)

static const char *check(const struct module_config *config)
{
    const uint32_t rows = config->height / config->chips;
    const uint32_t most_columns = rows == 1 ? 80 : rows == 2 ? 40 : 20;
    if (config->chips > 2 || rows * config->chips != config->height || rows > 4 ||
        config->width > most_columns || config->height > 4) {
        return "one chip drives at most 80x1, 40x2 or 20x4 characters, and two drive 40x4";
    }
    if (config->oscillator_hz < 10000 || config->oscillator_hz > 10000000) {
        return "the oscillator must be from 10 kHz to 10 MHz";
    }
    return NULL;
}

static void reset_internally(struct module *module, struct hd44780 *chip)
{
    *chip = (struct hd44780){.eight_bit = true, .counts_up = true};
    memset(chip->ddram, ' ', sizeof chip->ddram);
    noise_fill(module, chip->cgram, sizeof chip->cgram);
}

static void power_up(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        struct hd44780 *chip = &module->state.hd44780[index];
        reset_internally(module, chip);
        if (module->config.starts_running) {
            chip->on = true;
            chip->two_lines = module->config.height > 1 || module->config.is_split;
            chip->eight_bit = module->config.bus != MODULE_6800_4BIT;
            chip->has_prefetched = true;
            chip->start_up_step = START_UP_DONE;
            chip->is_guessed = true;
        } else {
            module->state.busy[index] = (struct busy_period){0, INTERNAL_RESET_PS};
        }
    }
}

static void corrupt(struct module *module)
{
    for (uint32_t index = 0; index < module->config.chips; index++) {
        struct hd44780 *chip = &module->state.hd44780[index];
        const uint8_t flags = noise_byte(module);
        noise_fill(module, chip->ddram, sizeof chip->ddram);
        noise_fill(module, chip->cgram, sizeof chip->cgram);
        chip->on = flags & 1;
        chip->cursor = flags >> 1 & 1;
        chip->blink = flags >> 2 & 1;
        chip->counts_up = flags >> 3 & 1;
        chip->entry_shift = flags >> 4 & 1;
        chip->shift = noise_byte(module) % HD44780_DDRAM_BYTES;
        chip->address = noise_byte(module) % HD44780_LINE_LENGTH;
    }
}

int32_t hd44780_ddram_index(const struct hd44780 *chip, uint32_t address)
{
    if (!chip->two_lines) {
        return address < HD44780_DDRAM_BYTES ? (int32_t)address : -1;
    }
    const uint32_t line = address / SECOND_LINE;
    const uint32_t place = address % SECOND_LINE;
    return line < 2 && place < HD44780_LINE_LENGTH ? (int32_t)(line * HD44780_LINE_LENGTH + place)
                                                   : -1;
}

/* NULL if the address counter points at nothing. */
static const uint8_t *addressed_cell(const struct hd44780 *chip)
{
    if (chip->in_cgram) {
        return &chip->cgram[chip->address % HD44780_CGRAM_BYTES];
    }
    const int32_t index = hd44780_ddram_index(chip, chip->address);
    return index < 0 ? NULL : &chip->ddram[index];
}

static uint8_t stepped(uint32_t value, bool up, uint32_t modulus)
{
    return (uint8_t)((value + (up ? 1 : modulus - 1)) % modulus);
}

static void step_address(struct hd44780 *chip, bool up)
{
    const int32_t index = hd44780_ddram_index(chip, chip->address);
    if (chip->in_cgram || index < 0) {
        chip->address = stepped(chip->address, up, chip->in_cgram ? HD44780_CGRAM_BYTES : 128);
        return;
    }
    chip->address = stepped((uint32_t)index, up, HD44780_DDRAM_BYTES);
    if (chip->two_lines && chip->address >= HD44780_LINE_LENGTH) {
        chip->address += SECOND_LINE - HD44780_LINE_LENGTH;
    }
}

static void set_address(struct hd44780 *chip, bool in_cgram, uint8_t address)
{
    chip->in_cgram = in_cgram;
    chip->address = address;
    chip->has_prefetched = true;
}

static void run_shift(struct module *module, struct hd44780 *chip, uint8_t byte)
{
    const bool moves_display = byte & 8;
    const bool to_right = byte & 4;
    if (moves_display) {
        chip->shift = stepped(chip->shift, !to_right, HD44780_DDRAM_BYTES);
    } else {
        step_address(chip, to_right);
        chip->has_prefetched = !chip->in_cgram;
    }
    EXPLAIN(module, "shift %s %s", moves_display ? "display" : "cursor",
            to_right ? "right" : "left");
}

static void run_home(struct module *module, struct hd44780 *chip, bool clears)
{
    set_address(chip, false, 0);
    chip->shift = 0;
    if (clears) {
        memset(chip->ddram, ' ', sizeof chip->ddram);
        chip->counts_up = true;
    }
    EXPLAIN(module, "%s", clears ? "clear" : "home");
}

/* Returns the execution time in oscillator clocks. */
static int64_t run_instruction(struct module *module, struct hd44780 *chip, uint8_t byte)
{
    if (byte & 0x80) {
        set_address(chip, false, byte & 0x7F);
        EXPLAIN(module, "DDRAM address 0x%02X", chip->address);
    } else if (byte & 0x40) {
        set_address(chip, true, byte & 0x3F);
        EXPLAIN(module, "CGRAM address 0x%02X", chip->address);
    } else if (byte & 0x20) {
        chip->eight_bit = byte >> 4 & 1;
        chip->two_lines = byte >> 3 & 1;
        chip->tall_font = byte >> 2 & 1 && !chip->two_lines;
        EXPLAIN(module, "function set: %d-bit, %s, 5x%d", chip->eight_bit ? 8 : 4,
                chip->two_lines ? "2 lines" : "1 line", chip->tall_font ? 10 : 8);
    } else if (byte & 0x10) {
        run_shift(module, chip, byte);
    } else if (byte & 0x08) {
        chip->on = byte >> 2 & 1;
        chip->cursor = byte >> 1 & 1;
        chip->blink = byte & 1;
        EXPLAIN(module, "display %s, cursor %s, blink %s", chip->on ? "on" : "off",
                chip->cursor ? "on" : "off", chip->blink ? "on" : "off");
    } else if (byte & 0x04) {
        chip->counts_up = byte >> 1 & 1;
        chip->entry_shift = byte & 1;
        EXPLAIN(module, "entry mode: count %s%s", chip->counts_up ? "up" : "down",
                chip->entry_shift ? ", shift display" : "");
    } else if (byte != 0) {
        run_home(module, chip, byte == 1);
        return HOME_CLOCKS;
    } else {
        EXPLAIN(module, "no instruction");
    }
    return INSTRUCTION_CLOCKS;
}

static void write_ram(struct module *module, uint32_t index, const struct access *access)
{
    struct hd44780 *chip = &module->state.hd44780[index];
    chip->has_prefetched = false;
    if (chip->in_cgram) {
        chip->cgram[chip->address % HD44780_CGRAM_BYTES] = access->byte;
        EXPLAIN(module, "write CGRAM 0x%02X", chip->address);
        return;
    }
    const uint32_t cell = (uint32_t)hd44780_ddram_index(chip, chip->address);
    tears_see_write(module, access->trail_ps, index * HD44780_DDRAM_BYTES + cell,
                    hd44780_changed_lines(module, index, cell, access->byte));
    chip->ddram[cell] = access->byte;
    if (chip->entry_shift) {
        chip->shift = stepped(chip->shift, chip->counts_up, HD44780_DDRAM_BYTES);
    }
    const uint32_t character = hd44780_rom_character(module->config.has_rom_a02, access->byte);
    if (character == access->byte && character >= ' ' && character <= '~') {
        EXPLAIN(module, "write DDRAM 0x%02X '%c'", chip->address, access->byte);
    } else {
        EXPLAIN(module, "write DDRAM 0x%02X", chip->address);
    }
}

static void access_ram(struct module *module, uint32_t index, const struct access *access)
{
    struct hd44780 *chip = &module->state.hd44780[index];
    if (addressed_cell(chip) == NULL) {
        judge_report(&module->judge, RULE_ADDRESS_RANGE, access->trail_ps,
                     "an access to DDRAM 0x%02X; there is only %s", chip->address,
                     chip->two_lines ? "0x00-0x27 and 0x40-0x67" : "0x00-0x4F with one line");
        EXPLAIN(module, "lost: outside the RAM");
    } else if (!access->is_read) {
        write_ram(module, index, access);
    } else {
        if (!chip->has_prefetched) {
            judge_report(&module->judge, RULE_READ_AFTER_WRITE, access->trail_ps,
                         "a data read needs an address set since the last write");
        }
        chip->has_prefetched = true;
        EXPLAIN(module, "read %s 0x%02X", chip->in_cgram ? "CGRAM" : "DDRAM", chip->address);
    }
    /* tADD: the counter moves 1.5 clocks after the busy flag clears. */
    chip->stale_address = chip->address;
    chip->address_settles_ps =
        access->trail_ps + hd44780_clocks_ps(module, 2 * INSTRUCTION_CLOCKS + 3) / 2;
    step_address(chip, chip->counts_up);
}

static bool is_eight_bit_function_set(const struct access *access)
{
    return !access->is_read && !access->rs && access->byte >> 4 == 3;
}

/* Holds the first instructions after power-up to the waits of the datasheet's flow chart. */
static bool is_start_up_timed(struct module *module, uint32_t index, const struct access *access)
{
    static const int64_t waits_ps[START_UP_DONE] = {0, 4100 * PS_PER_US, 100 * PS_PER_US};
    struct hd44780 *chip = &module->state.hd44780[index];
    if (chip->start_up_step == START_UP_DONE) {
        return true;
    }
    if (chip->start_up_step == 0 && !module->config.starts_running &&
        !judge_time(&module->judge, RULE_POWER_UP, 0, access->lead_ps, POWER_UP_PS)) {
        EXPLAIN(module, "lost: the chip is powering up");
        return false;
    }
    if (!is_eight_bit_function_set(access)) {
        chip->start_up_step = START_UP_DONE;
        return true;
    }
    if (chip->start_up_step > 0) {
        judge_time(&module->judge, RULE_START_UP_WAIT, module->state.busy[index].from_ps,
                   access->lead_ps, waits_ps[chip->start_up_step]);
    }
    chip->start_up_step++;
    return true;
}

static uint8_t output(const struct module *module, uint32_t index, const struct access *access)
{
    const struct hd44780 *chip = &module->state.hd44780[index];
    const bool is_busy = chip_is_busy(module, index, access->lead_ps);
    uint8_t byte = 0;
    if (!access->rs) {
        const bool is_stale = access->lead_ps < chip->address_settles_ps;
        byte = (uint8_t)(is_busy << 7 | (is_stale ? chip->stale_address : chip->address));
    } else if (addressed_cell(chip) != NULL) {
        byte = chip->has_prefetched && !is_busy ? *addressed_cell(chip)
                                                : (uint8_t) ~*addressed_cell(chip);
    }
    if (chip->eight_bit) {
        return byte;
    }
    return (uint8_t)((chip->mid_byte ? byte << 4 : byte) | 0x0F);
}

/* Joins the second nibble to the first. */
static void join_nibbles(struct module *module, struct hd44780 *chip, struct access *access)
{
    /* A restart sends 3 whatever the phase, and so may finish any kind of transfer. */
    if ((chip->half_rs != access->rs || chip->half_is_read != access->is_read) &&
        !is_eight_bit_function_set(access)) {
        judge_report(
            &module->judge, RULE_NIBBLE_ORDER, access->trail_ps,
            "a byte begun with RS=%d R/W=%d ends with RS=%d R/W=%d; both halves must agree",
            chip->half_rs, chip->half_is_read, access->rs, access->is_read);
    }
    access->byte = (uint8_t)(chip->half_nibble << 4 | access->byte >> 4);
    chip->mid_byte = false;
}

/* A waveform whose first write is a Function Set shows a start-up, not a running display. */
static void revise_guess(struct module *module, struct hd44780 *chip, const struct access *access)
{
    if (!chip->is_guessed || access->is_read) {
        return;
    }
    chip->is_guessed = false;
    if (!access->rs && access->byte >> 5 == 1) {
        reset_internally(module, chip);
    }
}

static bool finish(struct module *module, uint32_t index, struct access *access)
{
    struct hd44780 *chip = &module->state.hd44780[index];
    revise_guess(module, chip, access);
    const bool is_status = access->is_read && !access->rs;
    if (is_status && !chip->mid_byte) {
        access_saw_status(module, index, access);
    }
    const bool is_refused = !is_status && ((chip->mid_byte && chip->half_was_refused) ||
                                           !is_start_up_timed(module, index, access) ||
                                           !access_is_accepted(module, index, access));
    if (chip->mid_byte) {
        join_nibbles(module, chip, access);
    } else if (!chip->eight_bit) {
        chip->mid_byte = true;
        chip->half_nibble = access->byte >> 4;
        chip->half_rs = access->rs;
        chip->half_is_read = access->is_read;
        chip->half_was_refused = is_refused;
        return false;
    }
    if (is_status) {
        EXPLAIN(module, "status: %s, address 0x%02X", access->byte & 0x80 ? "busy" : "ready",
                access->byte & 0x7F);
    } else if (!is_refused) {
        int64_t clocks = INSTRUCTION_CLOCKS;
        if (access->rs) {
            access_ram(module, index, access);
        } else {
            chip->address_settles_ps = 0;
            clocks = run_instruction(module, chip, access->byte);
        }
        module->state.busy[index] =
            (struct busy_period){access->trail_ps, hd44780_clocks_ps(module, clocks)};
    }
    return true;
}

static int32_t value(const struct module *module, uint32_t index, const char *name)
{
#define NAMED(member)                                                                              \
    {                                                                                              \
#member, offsetof(struct hd44780, member)                                                  \
    }
    static const struct named_register registers[] = {
        NAMED(on),        NAMED(cursor),    NAMED(blink),       NAMED(address),
        NAMED(in_cgram),  NAMED(counts_up), NAMED(entry_shift), NAMED(eight_bit),
        NAMED(two_lines), NAMED(tall_font), NAMED(mid_byte),    {NULL, 0},
    };
    const struct hd44780 *chip = &module->state.hd44780[index];
    if (strcmp(name, "shift") == 0) {
        return chip->two_lines ? chip->shift % HD44780_LINE_LENGTH : chip->shift;
    }
    return register_value(registers, chip, name);
}

static int32_t memory(const struct module *module, uint32_t index, const char *name,
                      uint32_t address)
{
    const struct hd44780 *chip = &module->state.hd44780[index];
    if (strcmp(name, "cgram") == 0 && address < HD44780_CGRAM_BYTES) {
        return chip->cgram[address];
    }
    const int32_t cell = hd44780_ddram_index(chip, address);
    return strcmp(name, "ddram") == 0 && cell >= 0 ? chip->ddram[cell] : -1;
}

const struct family hd44780_family = {
    .scan_lines = 2 * CELL_HEIGHT,
    .is_character = true,
    .check = check,
    .power_up = power_up,
    .corrupt = corrupt,
    .output = output,
    .finish = finish,
    .value = value,
    .memory = memory,
    .line_of_row = hd44780_line_of_row,
    .draw_row = hd44780_draw_row,
    .next_blink_ps = hd44780_next_blink_ps,
};
