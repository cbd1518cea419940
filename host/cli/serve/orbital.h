/* A Matrix Orbital LCD2041: bytes in, a screen and answers out. */
#ifndef CLI_ORBITAL_H
#define CLI_ORBITAL_H

#include "lcdbus_text.h"

enum {
    ORBITAL_MAX_ARGUMENTS = 1 + GLYPH_HEIGHT
};

enum orbital_state {
    ORBITAL_TEXT,
    ORBITAL_OPCODE,
    ORBITAL_ARGUMENTS,
    ORBITAL_OUTPUT_NUMBER
};

enum orbital_coding {
    ORBITAL_ROM_CODES, /* of ROM A00, as on the real display */
    ORBITAL_LATIN1,
    ORBITAL_LCDD /* its clients' Latin-1 as it is, and its two arrows as ROM codes */
};

struct orbital {
    struct screen *screen;
    enum orbital_coding coding;
    bool underlines;
    bool blinks;
    bool is_lit;
    uint8_t brightness;
    uint64_t unknown_commands;
    bool wrote_outside; /* the client seems to be set up for a larger screen */
    bool wrote_utf8;    /* or so it seems, where Latin-1 was due */
    uint8_t answer[2];  /* to the latest byte */

    bool wraps;
    bool scrolls;
    uint32_t column; /* one past the last after a full row */
    uint32_t row;
    bool was_placed; /* by a Move, and the text since has stayed in that row */
    bool was_placed_below;
    uint8_t last_character;
    enum orbital_state state;
    uint8_t opcode;
    uint8_t arguments[ORBITAL_MAX_ARGUMENTS];
    size_t arguments_taken;
};

/* Keeps `blank`, which needs at least one cell. */
void orbital_start(struct orbital *display, struct screen *blank, enum orbital_coding coding);

/* Returns the length of the answer. */
size_t orbital_take(struct orbital *display, uint8_t byte);

/* Forgets half a command, as a client that was killed leaves behind. */
void orbital_resynchronise(struct orbital *display);

#endif
