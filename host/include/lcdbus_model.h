/* liblcdbus-model: a simulated LCD module for your own simulator. Pins and time go in; read data,
 * the glass and violations of the datasheet come out. Link with `pkg-config lcdbus-model`.
 *
 *     lcdbus_model *model = lcdbus_model_new();
 *     lcdbus_model_load_panel(model, "jhd615");
 *     lcdbus_model_start(model, 0, &pins, sizeof pins);
 *     ... lcdbus_model_set_pins() at each change, lcdbus_model_get_outputs() for each read ...
 *     if (lcdbus_model_finish(model, time_ps) != LCDBUS_OK) {
 *         fprintf(stderr, "%s\n", lcdbus_model_message(model));
 *     }
 *     lcdbus_model_free(model);
 *
 * Times are in ps, up to 30 days. They never go back from one call to the next. A call that refuses
 * its arguments changes nothing. A handle is for one thread at a time, and handles are independent.
 * Structs grow only at the end: pass sizeof your struct. */
#ifndef LCDBUS_MODEL_H
#define LCDBUS_MODEL_H

#include "lcdbus.h" /* for lcdbus_status; none of its calls is needed */

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lcdbus_model lcdbus_model;

/* Returns NULL when out of memory. Every call accepts that NULL and fails. */
LCDBUS_API lcdbus_model *lcdbus_model_new(void);
LCDBUS_API void lcdbus_model_free(lcdbus_model *model);

/* The cause of the last failure. Valid until the next call. */
LCDBUS_API const char *lcdbus_model_message(const lcdbus_model *model);

/* Before the start: a built-in panel or a panel file (NULL means $LCDBUS_PANEL), and then any
 * changes to its settings, such as "panel.bus" or "sim.lenient". */
LCDBUS_API lcdbus_status lcdbus_model_load_panel(lcdbus_model *model, const char *name_or_path);
LCDBUS_API lcdbus_status lcdbus_model_set(lcdbus_model *model, const char *key, const char *value);

/* The levels that the host puts on the module's pins. A serial bus is on the chip's own pins. */
typedef struct lcdbus_model_pins {
    uint8_t data;
    uint8_t data_driven; /* the data lines that are outputs of the host */
    uint8_t rs;
    uint8_t wr_rw; /* /WR on the 8080 bus, R/W on the 6800 */
    uint8_t rd_e;  /* /RD or E */
    uint8_t cs;    /* a bit for each select pin */
    uint8_t res_n; /* or the second E of a 40x4 module */
} lcdbus_model_pins;

/* With this flag the panel is on and set up already, and its start-up is not judged. */
#define LCDBUS_MODEL_RUNNING 1U

/* Gives the panel power at time 0, with its pins at these levels. */
LCDBUS_API lcdbus_status lcdbus_model_start(lcdbus_model *model, uint32_t flags,
                                            const lcdbus_model_pins *pins, size_t size);

/* After the start: stops judging a rule, such as "power-up time". */
LCDBUS_API lcdbus_status lcdbus_model_ignore(lcdbus_model *model, const char *rule);

/* Pins that change in one call change at the same instant. A violation does not fail this call. */
LCDBUS_API lcdbus_status lcdbus_model_set_pins(lcdbus_model *model, uint64_t time_ps,
                                               const lcdbus_model_pins *pins, size_t size);

typedef struct lcdbus_model_outputs {
    uint64_t until_ps;   /* these hold before this time unless a pin changes; may be UINT64_MAX */
    uint8_t data;        /* a wrong byte before the access time and after the hold time */
    uint8_t data_driven; /* the data lines that the panel drives */
    uint8_t fr;
} lcdbus_model_outputs;

LCDBUS_API lcdbus_status lcdbus_model_get_outputs(lcdbus_model *model, uint64_t time_ps,
                                                  lcdbus_model_outputs *outputs, size_t size);

typedef struct lcdbus_model_info {
    uint32_t glass_width; /* in dots */
    uint32_t glass_height;
    uint32_t glass_channels; /* bytes for each dot: 1, or 3 for red, green and blue */
    uint32_t text_bytes;     /* enough for lcdbus_model_text(); 0 if the panel has no characters */
    uint64_t writes;
    uint64_t reads;
    uint64_t violations; /* a reset may yet take back those of the first few strobes */
    uint64_t findings;
} lcdbus_model_info;

LCDBUS_API lcdbus_status lcdbus_model_get_info(lcdbus_model *model, lcdbus_model_info *info,
                                               size_t size);

/* The glass row by row, 0 = off to 255 = on. It takes width * height * channels bytes. */
LCDBUS_API lcdbus_status lcdbus_model_glass(lcdbus_model *model, uint64_t time_ps, uint8_t *dots,
                                            size_t size);

/* The characters on the glass as UTF-8, with a newline after each row. */
LCDBUS_API lcdbus_status lcdbus_model_text(lcdbus_model *model, char *text, size_t size);

/* All the breaks of one rule that have one verdict. The texts are valid until the next call. */
typedef struct lcdbus_model_finding {
    const char *rule;
    const char *message; /* of the first: the rule, the measured value, the limit and the time */
    uint64_t time_ps;    /* of the first */
    uint64_t count;
    uint8_t is_violation; /* otherwise it is only a note */
    uint8_t is_tolerated; /* by real chips, which makes it a note under sim.lenient */
} lcdbus_model_finding;

/* In the order in which they came; `index` is less than the info's `findings`. */
LCDBUS_API lcdbus_status lcdbus_model_get_finding(lcdbus_model *model, size_t index,
                                                  lcdbus_model_finding *finding, size_t size);

/* Ends the run, with LCDBUS_ERROR_VIOLATION if there was any. The results stay readable. */
LCDBUS_API lcdbus_status lcdbus_model_finish(lcdbus_model *model, uint64_t time_ps);

#ifdef __cplusplus
}
#endif

#endif
