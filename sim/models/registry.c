/* Every family's model. */
#include "sim/models/family.h"

/* clang-format off */
#define FAMILIES(EACH) \
    EACH(sed1565) \
    EACH(generic) \
    EACH(ks0108) \
    EACH(hd44780) \
    EACH(ssd1306) \
    EACH(ssd1322) \
    EACH(ili9341) \
    EACH(st7920) \
    EACH(t6963c) \
    /* the end of the list */
/* clang-format on */

#define DECLARE(name) extern const struct family name##_family;
#define POINT_AT(name) &name##_family,

FAMILIES(DECLARE)

const struct family *const all_families[] = {FAMILIES(POINT_AT) NULL};
