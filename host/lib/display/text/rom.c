/* What the ROMs of character panels hold. */
#include "host/lib/display/text/unicode.h"
#include "lcdbus_settings.h"

enum {
    FIRST_CODE = 0x10,
    HIRAGANA_TO_KATAKANA = 0x60
};

/* From code 10, in rows of 16. */
/* clang-format off */
#define ASCII_20_TO_5B L" !\"#$%&'()*+,-./" L"0123456789:;<=>?" L"@ABCDEFGHIJKLMNO" L"PQRSTUVWXYZ["
#define ASCII_5D_TO_7A L"]^_" L"`abcdefghijklmno" L"pqrstuvwxyz"
static const wchar_t roms[][256 - FIRST_CODE + 1] = {
    [ROM_A00] = L"                "
                ASCII_20_TO_5B L"¥" ASCII_5D_TO_7A L"{|}→←"
                L"                "
                L"                "
                L" ｡｢｣､·ｦｧｨｩｪｫｬｭｮｯ"
                L"ｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿ"
                L"ﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏ"
                L"ﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞ°"
                L"αäβεµσρg√⁻jˣ¢Ⱡñö"
                L"pqθ∞ΩüΣπxy千万円÷ █",
    [ROM_A02] = L"▶◀“”⏫⏬●↲↑↓→←≤≥▲▼"
                ASCII_20_TO_5B L"\\" ASCII_5D_TO_7A L"{|}~⌂"
                L"БДЖЗИЙЛΠУЦЧШЩЪЫЭ"
                L"α♪ΓπΣσ♬τ🔔ΘΩδ∞♥ε∩"
                L"‖¡¢£¤¥¦§ƒ©ª«ЮЯ®‘"
                L"°±²³₧µ¶·ω¹º»¼½¾¿"
                L"ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ"
                L"ÐÑÒÓÔÕÖ×ΦÙÚÛÜÝÞß"
                L"àáâãäåæçèéêëìíîï"
                L"ðñòóôõö÷øùúûüýþÿ",
    /* Only the codes on which published drivers agree. */
    [ROM_RU]  = L"                "
                ASCII_20_TO_5B L"¢" ASCII_5D_TO_7A L"     "
                L"                "
                L"                "
                L"БГЁЖЗИЙЛПУФЧШЪЫЭ"
                L"ЮЯбвгёжзийклмнпт"
                L"чшъыьэюя«»  №  £"
                L"         ↑↓     "
                L"ДЦЩдфцщ         "
                L"                ",
};

static const struct unicode_map a00_stand_ins[] = {
    {L"ß£ﾟ･・゜゛", L"βⱠ°··°ﾞ"},
    {L"。「」、ヲァィゥェォャュョッーアイウエオカキクケコサシスセソ",
     L"｡｢｣､ｦｧｨｩｪｫｬｭｮｯｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿ"},
    {L"タチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワン",
     L"ﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝ"},
};
/* clang-format on */

static uint32_t a00_stand_in(uint32_t character)
{
    if (character >= L'ぁ' && character <= L'ゖ') {
        character += HIRAGANA_TO_KATAKANA;
    }
    for (size_t i = 0; i < sizeof a00_stand_ins / sizeof a00_stand_ins[0]; i++) {
        character = unicode_translate(&a00_stand_ins[i], character);
    }
    return character;
}

bool rom_code(uint32_t rom, uint32_t character, uint8_t *code)
{
    size_t index = ' ' - FIRST_CODE;
    uint32_t wanted = rom == ROM_A00 ? a00_stand_in(character) : character;
    if (rom == ROM_RU && wanted == L'Ь') {
        wanted = 'b';
    }
    if (wanted != ' ' && !unicode_find(roms[rom], wanted, &index) &&
        !unicode_find(roms[rom], font_twin(wanted), &index)) {
        return false;
    }
    *code = (uint8_t)(FIRST_CODE + index);
    return true;
}

uint32_t rom_character(uint32_t rom, uint8_t code)
{
    return code < FIRST_CODE ? ' ' : (uint32_t)roms[rom][code - FIRST_CODE];
}
