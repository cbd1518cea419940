#include "sim/models/datasheets.h"

#include <string.h>

#include "sim/models/model.h"

/* Columns: cycle; address setup, hold; write, read pulse; write, read idle; data setup, hold;
 * access, output hold, release. */
static const struct parallel_limits pacific_8080 = {186, 0, 0, 30, 70, 30, 30, 30, 10, 70, 5, 60};
static const struct parallel_limits pacific_6800 = {186, 0, 0, 30, 70, 30, 30, 30, 10, 70, 10, 50};
static const struct parallel_limits mi_8080 = {166, 0, 0, 30, 70, 30, 30, 30, 10, 70, 5, 50};
static const struct parallel_limits mi_6800 = {166, 0, 0, 30, 70, 30, 30, 30, 10, 70, 10, 50};
static const struct parallel_limits gg_6800 = {200, 10, 10, 22, 77, 172, 117, 20, 10, 70, 10, 50};
static const struct parallel_limits st7565p = {240, 0, 0, 80, 140, 80, 80, 40, 0, 70, 5, 50};
/* These two datasheets give no release time, so the chip may take the shortest phase of E. */
static const struct parallel_limits jhd615 = {1000, 60, 20, 450, 450, 0, 0, 195, 10, 360, 5, 450};
static const struct parallel_limits ks0108b = {1000, 140, 10, 450, 450, 450,
                                               450,  200, 10, 320, 20,  450};

/* The SED1565's figures are unconfirmed. */
static const int32_t sed1565_serial[SERIAL_LIMITS] = {200, 75, 75, 50, 100, 50, 50, 100, 100};
static const int32_t st7565p_serial[SERIAL_LIMITS] = {50, 25, 25, 20, 10, 20, 10, 20, 40};

/* The GG1206's datasheet has no 8080 table; the MI12864P's is for the same chip and supply. */
static const struct datasheet datasheets[] = {
    {"mi12864p", &sed1565_family, &mi_8080, &mi_6800, NULL, 500, false, 84, 300, 300},
    {"pacific-silk-12864", &sed1565_family, &pacific_8080, &pacific_6800, NULL, 500, false, 84, 300,
     300},
    {"gg1206", &sed1565_family, &mi_8080, &gg_6800, sed1565_serial, 500, false, 85, 250, 300},
    {"st7565p", &sed1565_family, &st7565p, &st7565p, st7565p_serial, 1000, true, 77, 300, 300},
    {"ks0108b", &ks0108_family, NULL, &ks0108b, NULL, 1000, false, 70, 160, 100},
    {"jhd615", &hd44780_family, NULL, &jhd615, NULL, 0, false, 0, 130, 130},
};

const struct datasheet *datasheet_find(const char *name)
{
    for (size_t index = 0; index < sizeof datasheets / sizeof datasheets[0]; index++) {
        if (strcmp(datasheets[index].name, name) == 0) {
            return &datasheets[index];
        }
    }
    return NULL;
}
