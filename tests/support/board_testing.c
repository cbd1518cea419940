#include "tests/support/board_testing.h"

lcdbus *described_board(const char *format, ...)
{
    char words[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);

    char *rest = NULL;
    lcdbus *lcd = lcdbus_new();
    assert_done(lcd, lcdbus_load_panel(lcd, strtok_r(words, " ", &rest)));
    for (char *value = strtok_r(NULL, " ", &rest); value != NULL;
         value = strtok_r(NULL, " ", &rest)) {
        const char *key = strsep(&value, "=");
        assert_done(lcd, lcdbus_set(lcd, key, value));
    }
    return lcd;
}

lcdbus *started(lcdbus *lcd)
{
    assert_done(lcd, lcdbus_open(lcd, "sim"));
    assert_done(lcd, lcdbus_init(lcd, 0));
    assert_done(lcd, lcdbus_flush(lcd));
    return lcd;
}

void finish_cleanly(lcdbus *lcd)
{
    assert_done(lcd, lcdbus_flush(lcd));
    if (probed(lcd).violations > 0) {
        fail_msg("%s", lcdbus_sim_violation(lcd, 0));
    }
    assert_done(lcd, lcdbus_close(lcd));
    lcdbus_free(lcd);
}

struct sim_probe probed(lcdbus *lcd)
{
    struct sim_probe probe;
    assert_done(lcd, sim_probe(lcd, &probe));
    return probe;
}

struct transport *raw_link(lcdbus *lcd)
{
    assert_non_null(lcd->transport);
    return lcd->transport;
}

static void change_byte(struct test_frame *frame, size_t index, uint64_t *random)
{
    uint8_t *byte = &frame->bytes[index];
    if (frame->format == LCDBUS_CHARACTERS) {
        *byte = (uint8_t)('A' + (*byte + 26 - 'A' % 26 + 1 + random_next(random) % 25) % 26);
    } else {
        *byte ^= (uint8_t)(1 + random_next(random) % 255);
    }
}

struct test_frame random_frame(lcdbus *lcd, uint64_t seed)
{
    lcdbus_info info;
    assert_done(lcd, lcdbus_get_info(lcd, &info, sizeof info));
    struct test_frame frame = {.format = info.is_character ? LCDBUS_CHARACTERS : LCDBUS_PAGES,
                               .width = info.width,
                               .height = info.height,
                               .size = info.width * info.height / (info.is_character ? 1 : 8)};
    for (size_t i = 0; i < frame.size; i++) {
        change_byte(&frame, i, &seed);
    }
    return frame;
}

size_t change_frame(struct test_frame *frame, size_t count, uint64_t *random)
{
    const size_t first = random_next(random) % (frame->size - count + 1);
    for (size_t i = first; i < first + count; i++) {
        change_byte(frame, i, random);
    }
    return first;
}

lcdbus_status submit_frame(lcdbus *lcd, const struct test_frame *frame)
{
    return lcdbus_submit(lcd, frame->format, frame->bytes, frame->size);
}

bool glass_shows(lcdbus *lcd, const struct test_frame *frame)
{
    static uint8_t seen[MAX_WIDTH * MAX_HEIGHT];
    const size_t width = frame->width;
    const bool is_text = frame->format == LCDBUS_CHARACTERS;
    assert_done(lcd, is_text ? lcdbus_sim_text(lcd, (char *)seen, sizeof seen)
                             : lcdbus_sim_glass(lcd, LCDBUS_VIEW_IDEAL, seen, sizeof seen));
    for (size_t y = 0; y < frame->height; y++) {
        for (size_t x = 0; x < width; x++) {
            if (is_text
                    ? seen[y * (width + 1) + x] != frame->bytes[y * width + x]
                    : (seen[y * width + x] & 1) != (frame->bytes[y / 8 * width + x] >> y % 8 & 1)) {
                return false;
            }
        }
    }
    return true;
}

void assert_can_show(lcdbus *lcd, const struct test_frame *frame)
{
    assert_done(lcd, submit_frame(lcd, frame));
    assert_done(lcd, lcdbus_flush(lcd));
    assert_true(glass_shows(lcd, frame));
}
