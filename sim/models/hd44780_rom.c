/* Which character each code of the two common ROMs stands for. */
#include <uchar.h>

#include "sim/models/hd44780.h"

/* 0xF8 is an x with a bar, given here by the bar alone. */
static const char16_t a00_from_e0[] = u"αäβεμσρg√⁻jˣ¢Ⱡñö"
                                      u"pqθ∞ΩüΣπ\u0304y千万円÷ █";

static const char16_t a02_from_10[] = u"▶◀“”⏫⏬●↲↑↓→←≤≥▲▼";

/* The bell at 0x98 is given by the bell symbol. */
static const char16_t a02_from_80[] = u"БДЖЗИЙЛПУЦЧШЩЪЫЭ"
                                      u"α♪ΓπΣσ♬τ⍾ΘΩδ∞♥ε∩"
                                      u"‖¡¢£¤¥¦§ƒ©ª«ЮЯ®‘"
                                      u"°±²³₧µ¶·ω¹º»¼½¾¿";

static uint32_t a00_character(uint8_t code)
{
    if (code >= 0xE0) {
        return a00_from_e0[code - 0xE0];
    }
    if (code > 0xA0) {
        return 0xFEC0U + code;
    }
    switch (code) {
    case 0x5C:
        return u'¥';
    case 0x7E:
        return u'→';
    case 0x7F:
        return u'←';
    default:
        return code < ' ' || code >= 0x80 ? ' ' : code;
    }
}

static uint32_t a02_character(uint8_t code)
{
    if (code >= 0x10 && code < 0x20) {
        return a02_from_10[code - 0x10];
    }
    if (code >= 0x80 && code < 0xC0) {
        return a02_from_80[code - 0x80];
    }
    if (code == 0x7F) {
        return u'⌂';
    }
    return code == 0xD8 ? u'Φ' : code;
}

uint32_t hd44780_rom_character(bool is_a02, uint8_t code)
{
    return is_a02 ? a02_character(code) : a00_character(code);
}

uint64_t hd44780_rom_dots(bool is_a02, uint8_t code)
{
    return hd44780_glyph_dots(hd44780_rom_character(is_a02, code));
}
