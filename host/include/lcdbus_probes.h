/* How `lcdbus doctor` tries a controller whose wiring cannot be trusted. Each driver describes its
 * chip in a `struct probes`, and the command draws the conclusions. Not installed. */
#ifndef LCDBUS_PROBES_H
#define LCDBUS_PROBES_H

#include "lcdbus.h"
#include "lcdbus_settings.h"

enum {
    PROBE_MOST_BYTES = 256 /* that are written or loaded at once */
};

struct probe {
    lcdbus *lcd;
    struct bus *bus;
    const struct settings *settings;
    const struct settings *given; /* the same as the user set them, before the doctor's changes */
    const struct probes *probes;  /* NULL if the driver has none */
    uint64_t read_ps;             /* how long it takes to read a byte */
    size_t most_reads;            /* that the engine can do without a trip to the host */
    bool can_see_fr;

    uint32_t chip;
    bool is_unselected; /* transfers go out with the selects idle */
    /* Two data lines that are taken to be swapped, as a mask, or 0. Every byte is swapped to make
     * up for it. */
    uint8_t swap;
    uint8_t seen_high; /* the data lines that any read from a chip has found so */
    uint8_t seen_low;
    lcdbus_status status; /* the first failure, after which results mean nothing */
};

/* A state that one command sets and another, or a reset, undoes; and the status that shows it. */
struct probe_flag {
    uint8_t set_command;
    uint8_t set_status;
    uint8_t clear_command;
    uint8_t clear_status;
    uint8_t status_mask; /* 0 if there is no such state */
};

/* What the chip says that it is, when the data register is read after the command. */
struct probe_id {
    uint8_t command;
    uint8_t count; /* without the dummy reads */
    uint8_t bytes[4];
};

/* Nothing here may poll, or turn the glass's supply on. Choose commands that stay harmless with a
 * line stuck or two swapped. A swap of two lines is found only if some command or status has
 * different bits on them. */
struct probes {
    /* Makes the next data transfer go to this word of RAM, and the following ones count up. */
    void (*seek)(struct probe *probe, uint8_t address, bool is_read);
    uint8_t word_bytes; /* for each address; 0 counts as 1 */
    uint8_t addresses;  /* that lie in a row, from 0; at most 34 are used */
    uint8_t dummy_reads;

    /* The rest is optional. */

    /* Brings the chip from any state to one that takes commands. The default is a reset pulse. */
    void (*start)(struct probe *probe);
    /* Ends the transfers that followed a seek. */
    void (*finish)(struct probe *probe, bool is_read);
    /* For RAM that does not read as it is written: reads `count` bytes in the written form. */
    void (*read_ram)(struct probe *probe, uint8_t *bytes, size_t count);

    /* If data reaches RAM straight after a start, a bad data line spoils only its own bit, and can
     * be named. This many bytes are then written, and at least 18 of them must read back. */
    uint8_t fill_bytes;
    bool resets_after_fill; /* as the address does not come round by itself */

    bool has_no_status;
    uint8_t status_command;   /* if not 0, the status is read as data after this command */
    uint8_t status_zero_bits; /* which tell a status from noise */
    struct probe_flag flag;
    /* Without a flag: whether a pulse on the reset pin undoes something. */
    bool (*reset_works)(struct probe *probe);
    const struct probe_id *ids; /* one for each variant */

    uint8_t clear_command; /* if not 0, the instruction that busy.clear_us is for */
    bool has_4bit_mode;
    const char *bus_straps; /* the pins that choose the bus, if any do */
};

const struct probes *probes_of(const struct settings *settings);

/* For an initialised handle. It counts as raw access. */
lcdbus_status device_probe(lcdbus *lcd, struct probe *probe);

/* These append to one bus program, so that their timing is exact. A read or lcdbus_flush() runs
 * it. probe_strobe() is one strobe with the whole byte, whatever the bus width and the busy state.
 */
void probe_command(struct probe *probe, uint32_t code);
void probe_write(struct probe *probe, const uint8_t *bytes, size_t count);
void probe_strobe(struct probe *probe, uint8_t code);
void probe_wait(struct probe *probe, uint64_t duration_ns);
void probe_wait_ready(struct probe *probe);
void probe_wait_for_fr(struct probe *probe);
void probe_pulse_reset(struct probe *probe);
void probe_read(struct probe *probe, lcdbus_register reg, uint8_t *bytes, size_t count);

/* These are made of the calls above as the driver's probes say. `count` is of whole words. */
void probe_start(struct probe *probe);
void probe_store(struct probe *probe, uint8_t address, const uint8_t *bytes, size_t count);
void probe_load(struct probe *probe, uint8_t address, uint8_t *bytes, size_t count);
void probe_query(struct probe *probe, uint8_t command, uint8_t *bytes, size_t count);

/* 0 if the chip has none. */
uint8_t probe_status(struct probe *probe);

#endif
