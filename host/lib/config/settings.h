/* Everything that a panel file or lcdbus_set() can say. Members are named as their keys. */
#ifndef LCDBUS_SETTINGS_H
#define LCDBUS_SETTINGS_H

#include <stdbool.h>

#include "host/base/error.h"
#include "host/base/setting.h"
#include "host/lib/config/sim_settings.h"

enum {
    MAX_CHIPS = 4,
    MAX_WIDTH = 256,
    MAX_HEIGHT = 64
};

enum controller {
    CONTROLLER_SED1565,
    CONTROLLER_ST7565,
    CONTROLLER_KS0108,
    CONTROLLER_HD44780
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
    ROM_A02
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

enum {
    MAX_KEYS = 192,
    MAX_SOURCES = 4, /* a panel file, and the built-in panels beneath it */
    LAYER_DEFAULT = 0,
    LAYER_OVERRIDE = MAX_SOURCES + 1
};

/* Where a key got its value. Layers 1 to MAX_SOURCES are files; a higher layer wins. */
struct origin {
    uint32_t layer;
    uint32_t line;
    bool is_auto;
};

enum timing_section {
    TIMING_ANY_BUS,
    TIMING_8080,
    TIMING_6800,
    TIMING_SERIAL,
    TIMING_SECTIONS
};

struct settings {
    struct {
        uint32_t format;
        char name[64];
        char description[128];
        uint32_t controller; /* enum controller */
        uint32_t width;      /* pixels, or characters */
        uint32_t height;
        uint32_t chips;
        bool split;      /* one row of characters, wired as two lines side by side */
        uint32_t bus;    /* enum bus_kind */
        uint32_t buses;  /* a bit for each bus that the module offers */
        uint32_t rotate; /* degrees: 0 or 180 */
        bool invert;
        bool has_fr;
        uint32_t rom; /* enum character_rom */
        uint32_t backlight;
        uint32_t colour_on; /* 0xRRGGBB, for drawing the module */
        uint32_t colour_off;
    } panel;
    struct bus_timing timing; /* of the chosen bus */
    struct {
        uint32_t power_up_us; /* before the first access */
        uint32_t low_us;
        uint32_t recovery_us;
    } reset;
    struct {
        uint32_t mode; /* enum busy_mode */
        uint32_t time_ns;
        uint32_t clear_us; /* HD44780 Clear and Home, when timed */
        uint32_t timeout_us;
    } busy;
    struct {
        struct pin_patterns chips; /* none on HD44780 panels, whose second chip has its own E */
        struct pin_patterns idle;
    } select;
    struct {
        uint32_t bias;
        uint32_t ratio;
        uint32_t top_gain_tenths; /* of ratio 7 */
        uint32_t volume;
        uint32_t millivolts; /* overrides volume unless 0 */
        uint32_t power;
        uint32_t stage_ms; /* between power circuits; 0 starts them together */
        uint32_t booster;  /* ST7565 only: 4, 5 or 6 */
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
        uint32_t grey; /* levels: 2, 4 or 8 */
        uint32_t plane_ns;
        uint32_t refresh_ms;
    } frames;
    struct sim_settings sim;

    /* What was said, and where, from which settings_resolve() works out the members above. */
    struct {
        struct bus_timing timing[TIMING_SECTIONS];
        bool can_read;
        struct origin origins[MAX_KEYS];
        char sources[MAX_SOURCES][256];
    } given;
};

/* NULL means $LCDBUS_PANEL. These two change nothing if they fail. */
lcdbus_status settings_load(struct settings *settings, const char *name_or_path,
                            struct error *error);
lcdbus_status settings_set(struct settings *settings, const char *key, const char *value,
                           struct error *error);

/* Gives the value in effect, with "auto" settled. */
lcdbus_status settings_get(const struct settings *settings, const char *key, char *value,
                           size_t size, struct error *error);

/* Settles the keys that follow from others and refuses impossible combinations. The members above
 * hold only after this. May be repeated. */
lcdbus_status settings_resolve(struct settings *settings, struct error *error);

/* Every key in turn, [sim] last; NULL past the end. */
const struct setting *settings_key_at(size_t index);

/* Whether a file or an override gave this key a value other than "auto". */
bool settings_is_given(const struct settings *settings, const char *key);

#endif
