#include "host/lib/display/text/unicode.h"

#include <string.h>

#include "host/base/text_input.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Unicode's canonical decompositions for Latin, Greek, Cyrillic, kana and symbols: for each mark,
 * the characters with it and the same without. The tests hold this against utf8proc. */
/* clang-format off */
static const struct {
    uint32_t mark;
    struct unicode_map map;
} marked[] = {
    {0x0000,
     {L"\u0340\u0341\u0343\u0374\u037E\u0387\u1F71\u1F73\u1F75\u1F77\u1F79\u1F7B\u1F7D\u1FBB",
      L"\u0300\u0301\u0313\u02B9;\u00B7\u03AC\u03AD\u03AE\u03AF\u03CC\u03CD\u03CE\u0386"}},
    {0x0000,
     {L"\u1FBE\u1FC9\u1FCB\u1FD3\u1FDB\u1FE3\u1FEB\u1FEE\u1FEF\u1FF9\u1FFB\u1FFD\u2126\u212A",
      L"\u03B9\u0388\u0389\u0390\u038A\u03B0\u038E\u0385`\u038C\u038F\u00B4\u03A9K"}},
    {0x0000, {L"\u212B\u2329\u232A", L"\u00C5\u3008\u3009"}},
    {0x0300,
     {L"ÀÈÌÒÙàèìòùǛǜǸǹЀЍѐѝḔḕṐṑẀẁẦầẰằỀềỒồỜờỪừỲỳἂἃἊἋἒἓἚἛἢἣἪἫἲἳἺἻὂὃὊὋὒὓὛὢὣὪὫὰὲὴὶὸ",
      L"AEIOUaeiouÜüNnЕИеиĒēŌōWwÂâĂăÊêÔôƠơƯưYyἀἁἈἉἐἑἘἙἠἡἨἩἰἱἸἹὀὁὈὉὐὑὙὠὡὨὩαεηιο"}},
    {0x0300, {L"ὺὼᾺῈῊ῍ῒῚ῝ῢῪ῭ῸῺ", L"υωΑΕΗ᾿ϊΙ῾ϋΥ¨ΟΩ"}},
    {0x0301,
     {L"ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźǗǘǴǵǺǻǼǽǾǿ\u0344΅ΆΈΉΊΌΎΏΐάέήίΰόύώϓЃЌѓќḈḉḖḗḮḯḰḱḾḿṌṍṒ",
      L"AEIOUYaeiouyCcLlNnRrSsZzÜüGgÅåÆæØø\u0308¨ΑΕΗΙΟΥΩϊαεηιϋουωϒГКгкÇçĒēÏïKkMmÕõŌ"}},
    {0x0301,
     {L"ṓṔṕṸṹẂẃẤấẮắẾếỐốỚớỨứἄἅἌἍἔἕἜἝἤἥἬἭἴἵἼἽὄὅὌὍὔὕὝὤὥὬὭ῎῞",
      L"ōPpŨũWwÂâĂăÊêÔôƠơƯưἀἁἈἉἐἑἘἙἠἡἨἩἰἱἸἹὀὁὈὉὐὑὙὠὡὨὩ᾿῾"}},
    {0x0302, {L"ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷẐẑẬậỆệỘộ", L"AEIOUaeiouCcGgHhJjSsWwYyZzẠạẸẹỌọ"}},
    {0x0303, {L"ÃÑÕãñõĨĩŨũṼṽẪẫẴẵẼẽỄễỖỗỠỡỮữỸỹ", L"ANOanoIiUuVvÂâĂăEeÊêÔôƠơƯưYy"}},
    {0x0304,
     {L"ĀāĒēĪīŌōŪūǕǖǞǟǠǡǢǣǬǭȪȫȬȭȰȱȲȳӢӣӮӯḠḡḸḹṜṝᾱᾹῑῙῡῩ",
      L"AaEeIiOoUuÜüÄäȦȧÆæǪǫÖöÕõȮȯYyИиУуGgḶḷṚṛαΑιΙυΥ"}},
    {0x0306, {L"ĂăĔĕĞğĬĭŎŏŬŭЎЙйўӁӂӐӑӖӗḜḝẶặᾰᾸῐῘῠῨ", L"AaEeGgIiOoUuУИиуЖжАаЕеȨȩẠạαΑιΙυΥ"}},
    {0x0307,
     {L"ĊċĖėĠġİŻżȦȧȮȯḂḃḊḋḞḟḢḣṀṁṄṅṖṗṘṙṠṡṤṥṦṧṨṩṪṫẆẇẊẋẎẏẛ",
      L"CcEeGgIZzAaOoBbDdFfHhMmNnPpRrSsŚśŠšṢṣTtWwXxYyſ"}},
    {0x0308,
     {L"ÄËÏÖÜäëïöüÿŸΪΫϊϋϔЁЇёїӒӓӚӛӜӝӞӟӤӥӦӧӪӫӬӭӰӱӴӵӸӹḦḧṎṏṺṻẄẅẌẍẗ",
      L"AEIOUaeiouyYΙΥιυϒЕІеіАаӘәЖжЗзИиОоӨөЭэУуЧчЫыHhÕõŪūWwXxt"}},
    {0x0309, {L"ẢảẨẩẲẳẺẻỂểỈỉỎỏỔổỞởỦủỬửỶỷ", L"AaÂâĂăEeÊêIiOoÔôƠơUuƯưYy"}},
    {0x030A, {L"ÅåŮůẘẙ", L"AaUuwy"}},
    {0x030B, {L"ŐőŰűӲӳ", L"OoUuУу"}},
    {0x030C, {L"ČčĎďĚěĽľŇňŘřŠšŤťŽžǍǎǏǐǑǒǓǔǙǚǦǧǨǩǮǯǰȞȟ", L"CcDdEeLlNnRrSsTtZzAaIiOoUuÜüGgKkƷʒjHh"}},
    {0x030F, {L"ȀȁȄȅȈȉȌȍȐȑȔȕѶѷ", L"AaEeIiOoRrUuѴѵ"}},
    {0x0311, {L"ȂȃȆȇȊȋȎȏȒȓȖȗ", L"AaEeIiOoRrUu"}},
    {0x0313, {L"ἀἈἐἘἠἨἰἸὀὈὐὠὨῤ", L"αΑεΕηΗιΙοΟυωΩρ"}},
    {0x0314, {L"ἁἉἑἙἡἩἱἹὁὉὑὙὡὩῥῬ", L"αΑεΕηΗιΙοΟυΥωΩρΡ"}},
    {0x031B, {L"ƠơƯư", L"OoUu"}},
    {0x0323,
     {L"ḄḅḌḍḤḥḲḳḶḷṂṃṆṇṚṛṢṣṬṭṾṿẈẉẒẓẠạẸẹỊịỌọỢợỤụỰựỴỵ",
      L"BbDdHhKkLlMmNnRrSsTtVvWwZzAaEeIiOoƠơUuƯưYy"}},
    {0x0324, {L"Ṳṳ", L"Uu"}},
    {0x0325, {L"Ḁḁ", L"Aa"}},
    {0x0326, {L"ȘșȚț", L"SsTt"}},
    {0x0327, {L"ÇçĢģĶķĻļŅņŖŗŞşŢţȨȩḐḑḨḩ", L"CcGgKkLlNnRrSsTtEeDdHh"}},
    {0x0328, {L"ĄąĘęĮįŲųǪǫ", L"AaEeIiUuOo"}},
    {0x032D, {L"ḒḓḘḙḼḽṊṋṰṱṶṷ", L"DdEeLlNnTtUu"}},
    {0x032E, {L"Ḫḫ", L"Hh"}},
    {0x0330, {L"ḚḛḬḭṴṵ", L"EeIiUu"}},
    {0x0331, {L"ḆḇḎḏḴḵḺḻṈṉṞṟṮṯẔẕẖ", L"BbDdKkLlNnRrTtZzh"}},
    {0x0338,
     {L"↚↛↮⇍⇎⇏∄∉∌∤∦≁≄≇≉≠≢≭≮≯≰≱≴≵≸≹⊀⊁⊄⊅⊈⊉⊬⊭⊮⊯⋠⋡⋢⋣⋪⋫⋬⋭\u2ADC",
      L"←→↔⇐⇔⇒∃∈∋∣∥∼≃≅≈=≡≍<>≤≥≲≳≶≷≺≻⊂⊃⊆⊇⊢⊨⊩⊫≼≽⊑⊒⊲⊳⊴⊵⫝"}},
    {0x0342, {L"ἆἇἎἏἦἧἮἯἶἷἾἿὖὗὟὦὧὮὯᾶ῁ῆ῏ῖῗ῟ῦῧῶ", L"ἀἁἈἉἠἡἨἩἰἱἸἹὐὑὙὠὡὨὩα¨η᾿ιϊ῾υϋω"}},
    {0x0345,
     {L"ᾀᾁᾂᾃᾄᾅᾆᾇᾈᾉᾊᾋᾌᾍᾎᾏᾐᾑᾒᾓᾔᾕᾖᾗᾘᾙᾚᾛᾜᾝᾞᾟᾠᾡᾢᾣᾤᾥᾦᾧᾨᾩᾪᾫᾬᾭᾮᾯᾲᾳᾴᾷᾼῂῃῄῇῌῲῳῴῷῼ",
      L"ἀἁἂἃἄἅἆἇἈἉἊἋἌἍἎἏἠἡἢἣἤἥἦἧἨἩἪἫἬἭἮἯὠὡὢὣὤὥὦὧὨὩὪὫὬὭὮὯὰαάᾶΑὴηήῆΗὼωώῶΩ"}},
    {0x3099,
     {L"がぎぐげござじずぜぞだぢづでどばびぶべぼゔゞガギグゲゴザジズゼゾダヂヅデドバビブ",
      L"かきくけこさしすせそたちつてとはひふへほうゝカキクケコサシスセソタチツテトハヒフ"}},
    {0x3099,
     {L"ベボヴヷヸヹヺヾ",
      L"ヘホウワヰヱヲヽ"}},
    {0x309A,
     {L"ぱぴぷぺぽパピプペポ",
      L"はひふへほハヒフヘホ"}},
};
/* clang-format on */

struct range {
    uint32_t first;
    uint32_t last;
};

static const struct range marks[] = {{0x0300, 0x036F}, {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF},
                                     {0x20D0, 0x20FF}, {0x3099, 0x309A}, {0xFE20, 0xFE2F}};
static const struct range spaces[] = {
    {0xA0, 0xA0}, {0x2000, 0x200A}, {0x202F, 0x202F}, {0x205F, 0x205F}, {0x3000, 0x3000}};
/* Controls, the soft hyphen, variation selectors and skin tones. */
static const struct range invisibles[] = {
    {0x01, 0x08},     {0x0B, 0x1F},     {0x7F, 0x9F},     {0xAD, 0xAD},     {0x200B, 0x200B},
    {0x2060, 0x2065}, {0x206A, 0x206F}, {0xFE00, 0xFE0F}, {0xFEFF, 0xFEFF}, {0x1F3FB, 0x1F3FF}};
/* Joiners and direction marks. */
static const struct range shapers[] = {{0x200C, 0x200F}, {0x202A, 0x202E}, {0x2066, 0x2069}};

static bool is_within(uint32_t character, const struct range *ranges, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (character >= ranges[i].first && character <= ranges[i].last) {
            return true;
        }
    }
    return false;
}

bool unicode_is_mark(uint32_t character)
{
    return is_within(character, marks, COUNT(marks));
}

/* ECMA-48: colours and movements, a string such as a title or a link, or a short sequence such as
 * the choice of character set that `tput sgr0` sends. */
static const char *after_escape(const char *text)
{
    if (*text == ']') {
        return text + strcspn(text, "\a\033\r\n");
    }
    if (*text == '[') {
        text += 1 + strspn(text + 1, "0123456789;:<=>?");
    }
    text += strspn(text, "!\"#$%&'()*+,-./");
    return text + (*text >= '0' && *text <= '~');
}

uint32_t unicode_next_for_shaping(const char **text)
{
    while (**text != '\0') {
        if (**text == '\033') {
            *text = after_escape(*text + 1);
            continue;
        }
        const uint32_t character = utf8_next(text);
        if (character == '\r' || character == 0x2028 || character == 0x2029) {
            *text += character == '\r' && **text == '\n';
            return '\n';
        }
        if (!is_within(character, invisibles, COUNT(invisibles))) {
            return is_within(character, spaces, COUNT(spaces)) ? ' ' : character;
        }
    }
    return 0;
}

uint32_t unicode_next_visible(const char **text)
{
    uint32_t character;
    do {
        character = unicode_next_for_shaping(text);
    } while (is_within(character, shapers, COUNT(shapers)));
    return character;
}

bool unicode_find(const wchar_t *characters, uint32_t character, size_t *index)
{
    const wchar_t *found = character != 0 ? wcschr(characters, (wchar_t)character) : NULL;
    if (found != NULL) {
        *index = (size_t)(found - characters);
    }
    return found != NULL;
}

uint32_t unicode_translate(const struct unicode_map *map, uint32_t character)
{
    size_t index = 0;
    return unicode_find(map->from, character, &index) ? (uint32_t)map->to[index] : character;
}

uint32_t unicode_other_case(uint32_t character)
{
    static const wchar_t capitals[] = L"ÆÐØÞĐĦĲĿŁŊŒŦΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩΣ"
                                      L"АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯЂЄЅІЈЉЊЋЏҐ";
    static const wchar_t smalls[] = L"æðøþđħĳŀłŋœŧαβγδεζηθικλμνξοπρστυφχψως"
                                    L"абвгдежзийклмнопрстуфхцчшщъыьэюяђєѕіјљњћџґ";
    const uint32_t small = unicode_translate(&(struct unicode_map){capitals, smalls}, character);
    return small != character
               ? small
               : unicode_translate(&(struct unicode_map){smalls, capitals}, character);
}

bool unicode_split(uint32_t character, uint32_t *base, uint32_t *mark)
{
    for (size_t i = 0; character > 0x7F && i < COUNT(marked); i++) {
        const uint32_t without = unicode_translate(&marked[i].map, character);
        if (without != character) {
            *base = without;
            *mark = marked[i].mark;
            return true;
        }
    }
    return false;
}

uint32_t unicode_join(uint32_t base, uint32_t mark)
{
    size_t index = 0;
    for (size_t i = 0; i < COUNT(marked); i++) {
        if (marked[i].mark == mark && unicode_find(marked[i].map.to, base, &index)) {
            return (uint32_t)marked[i].map.from[index];
        }
    }
    return 0;
}
