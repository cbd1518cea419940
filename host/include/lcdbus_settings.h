/* The settings in effect, for the library and the command to read. Not installed. Members are named
 * as their keys, which docs/panel-files.md explains. */
#ifndef LCDBUS_SETTINGS_H
#define LCDBUS_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

enum {
    MAX_CHIPS = 4,
    MAX_WIDTH = 320,
    MAX_HEIGHT = 320
};

/* How a controller holds its picture. */
enum pixels {
    PIXELS_PAGES,     /* 1 bit, as LCDBUS_PAGES */
    PIXELS_ROWS,      /* 1 bit, as LCDBUS_ROWS */
    PIXELS_GREY4,     /* row by row, two pixels a byte, the left one in the high half */
    PIXELS_RGB565,    /* row by row, a uint16_t a pixel */
    PIXELS_CHARACTERS /* as LCDBUS_CHARACTERS, with the glyphs */
};

enum bus_kind {
    BUS_8080,
    BUS_6800,
    BUS_6800_4BIT,
    BUS_SERIAL
};
enum busy_mode {
    BUSY_NONE,
    BUSY_TIMED,
    BUSY_POLL
};
enum link_mode {
    LINK_UART,
    LINK_SPI
};
enum link_channel {
    CHANNEL_AUTO,
    CHANNEL_A,
    CHANNEL_B
};
enum character_rom {
    ROM_A00,
    ROM_A02,
    ROM_RU
};

/* Levels of the select pins, written "011, 101, 110" with CS0 first. Bit 0 is CS0. */
struct pin_patterns {
    uint32_t count;
    uint32_t pins; /* digits in each pattern */
    uint8_t levels[MAX_CHIPS];
};

/* Datasheet figures, without margins. "Lead" starts a strobe and "trail" ends it. On the serial
 * bus the strobe is the clock's low half, and address means A0 and chip select. */
struct bus_timing {
    uint32_t cycle_ns;
    uint32_t address_setup_ns; /* to lead */
    uint32_t address_hold_ns;  /* from trail */
    uint32_t write_active_ns;
    uint32_t write_idle_ns; /* trail to the next lead */
    uint32_t read_active_ns;
    uint32_t read_idle_ns;
    uint32_t data_setup_ns; /* to trail */
    uint32_t data_hold_ns;
    uint32_t access_ns;  /* lead to valid read data */
    uint32_t release_ns; /* trail of a read to a free bus */
};

/* Masks of the status byte, each 0 where the chip does not tell. */
struct status_bits {
    uint8_t busy;
    uint8_t resetting;
    uint8_t off;
    uint8_t mirrored; /* its columns */
    uint8_t address;
    uint8_t active_low; /* the bits among these that say so by being 0 */
};

/* What follows from panel.controller. */
struct chip_facts {
    uint32_t family;      /* its place in the registry */
    uint32_t ram_columns; /* if the chip mirrors them, for glass.column_offset_rotated */
    uint32_t variant;     /* means something only to that family */
    uint32_t width;       /* of each chip's part of a graphic panel; the parts count row by row */
    uint32_t height;
    bool lacks_glass;     /* only the bus is known: the size and the pixels mean nothing */
    uint32_t poll_mask;   /* the status bits that are all 0 when a chip is ready */
    bool is_ready_high;   /* or else all 1 */
    bool has_inverted_rs; /* RS is high for commands and the status */
    struct status_bits status;
    bool has_icons;
    bool has_reset_pin;
    uint8_t start_command; /* if not 0, it starts the chip, whatever its low four bits */
    bool has_busy_time;
    bool has_fr_pulse; /* FR rises before each scan, rather than changing at each */
    uint64_t scan_ns;  /* nominal: a panel's own oscillator may be a fifth off */
};

struct settings {
    struct {
        uint32_t format;
        char name[64];
        char description[128];
        char controller[32];
        enum pixels pixels; /* no key: it follows from the controller */
        uint32_t width; /* of a frame, in pixels or characters; a quarter turn swaps these two */
        uint32_t height;
        uint32_t chips;
        bool split;      /* one row of characters, wired as two lines side by side */
        uint32_t bus;    /* enum bus_kind */
        uint32_t buses;  /* a bit for each bus that the module offers */
        uint32_t rotate; /* degrees */
        bool invert;
        bool has_fr;
        bool light_is_on; /* a pixel that is on gives light, so pictures keep their tones */
        uint32_t rom;     /* enum character_rom */
        uint32_t backlight;
        uint32_t colour_on; /* 0xRRGGBB, for drawing the module */
        uint32_t colour_off;
    } panel;
    struct chip_facts chip;
    struct bus_timing timing; /* of the chosen bus */
    struct {
        uint32_t power_up_us; /* before the first access */
        uint32_t low_us;
        uint32_t recovery_us;
    } reset;
    struct {
        uint32_t mode; /* enum busy_mode */
        uint32_t time_ns;
        uint32_t clear_us; /* after a slow instruction, when timed */
        uint32_t timeout_us;
        uint32_t first_poll_ns;
    } busy;
    struct {
        struct pin_patterns chips; /* none if each chip has its own E instead */
        struct pin_patterns idle;
    } select;
    struct {
        uint32_t volume;
        uint32_t discharge_ms;
    } drive;
    struct {
        bool adc_reversed; /* for the upright picture */
        bool com_reversed;
        uint32_t column_offset;
        uint32_t column_offset_rotated;
        uint32_t start_line;
    } glass;
    struct {
        bool can_read;
        uint32_t skew_ns;
        uint32_t read_delay_ns; /* out through the pads, shifter and cable, and back */
    } wiring;
    struct {
        uint32_t mode; /* enum link_mode */
        uint32_t baud;
        uint32_t spi_hz;
        uint32_t channel; /* enum link_channel */
    } link;
    struct {
        uint32_t queue_ms;
        uint32_t lead_ms;
        bool newest_wins;
        bool sync;
        uint32_t grey; /* levels made of planes: 2, 4 or 8 */
        uint32_t plane_ns;
        uint32_t refresh_ms;
    } frames;
    /* The [sim] keys that the library itself needs. The simulator asks for each key by name. */
    struct {
        char datasheet[32];
        uint32_t skew_ns;
        bool eye;
        uint32_t first_segment;
        bool segments_reversed;
        bool com0_on_top;
        uint32_t first_common;
        struct pin_patterns select;
    } sim;
    /* The family's own keys, as a struct that only its driver knows. */
    uint32_t own[64];
};

enum {
    SPI_FASTEST_HZ = 30000000
};

/* An FTDI chip divides that by a whole number. This is the least that is not too fast. */
static inline uint32_t spi_divisor(uint32_t wanted_hz)
{
    return (SPI_FASTEST_HZ + wanted_hz - 1) / wanted_hz;
}

/* The time that a byte takes on the link: 8 clocks of SPI, or 10 bits of the UART. */
static inline uint64_t link_byte_ps(const struct settings *settings)
{
    const uint64_t ps_per_second = UINT64_C(1000000000000);
    const uint32_t spi_hz = SPI_FASTEST_HZ / spi_divisor(settings->link.spi_hz);
    return settings->link.mode == LINK_SPI ? 8 * ps_per_second / spi_hz
                                           : 10 * ps_per_second / settings->link.baud;
}

static inline bool shows_characters(const struct settings *settings)
{
    return settings->panel.pixels == PIXELS_CHARACTERS;
}

#endif
