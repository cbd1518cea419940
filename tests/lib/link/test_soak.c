/* Streams small frames under every kind of link fault, and looks for each in the controller's RAM
 * as its last byte lands. SOAK_FRAMES (for each link) and SOAK_SEED make it longer or different. */
#include <inttypes.h>

#include "tests/support/board_testing.h"

enum {
    RAM_COLUMNS = 132,
    LONGEST_CHANGE = 16
};

/* The same run of frames is made twice: once for sending, and once for checking. */
struct film {
    struct test_frame frame;
    uint64_t random;
    size_t first_changed;
    size_t changed;
};

struct checker {
    struct film film;
    const struct module *module;
    uint64_t verified;
    uint64_t wrong;
};

static uint64_t variable(const char *name, uint64_t otherwise)
{
    const char *value = getenv(name);
    return value == NULL ? otherwise : strtoull(value, NULL, 10);
}

static void next_frame(struct film *film)
{
    film->changed = 1 + random_next(&film->random) % LONGEST_CHANGE;
    film->first_changed = change_frame(&film->frame, film->changed, &film->random);
}

static bool ram_holds(const struct checker *checker, size_t first, size_t count)
{
    const struct test_frame *frame = &checker->film.frame;
    for (size_t i = first; i < first + count; i++) {
        const size_t address = i / frame->width * RAM_COLUMNS + i % frame->width;
        if (module_memory(checker->module, 0, "ram", (uint32_t)address) != frame->bytes[i]) {
            return false;
        }
    }
    return true;
}

static void check_write(const struct module_transfer *transfer, void *context)
{
    struct checker *checker = context;
    struct film *film = &checker->film;
    if (transfer->rs && ram_holds(checker, film->first_changed, film->changed)) {
        const bool is_right = ram_holds(checker, 0, film->frame.size);
        checker->verified += is_right;
        checker->wrong += !is_right;
        next_frame(film);
    }
}

static void soak(const char *link)
{
    const uint64_t frames = variable("SOAK_FRAMES", 2000);
    const uint64_t seed = variable("SOAK_SEED", 1);
    lcdbus *lcd = started(described_board(
        "mi12864p link.mode=%s sim.seed=%" PRIu64 " sim.bit_error_rate=1e-4 sim.drop_rate=1e-4 "
        "sim.repeat_rate=1e-4 sim.insert_rate=1e-4 sim.stall_rate=1e-4 sim.stall_us=20000",
        link, seed));
    struct film film = {.frame = random_frame(lcd, seed), .random = seed};
    assert_can_show(lcd, &film.frame);

    struct checker checker = {.film = film, .module = probed(lcd).module};
    next_frame(&checker.film);
    module_listen(probed(lcd).module, check_write, &checker);
    for (uint64_t i = 0; i < frames; i++) {
        next_frame(&film);
        assert_done(lcd, submit_frame(lcd, &film.frame));
    }
    assert_done(lcd, lcdbus_flush(lcd));

    lcdbus_stats stats;
    assert_done(lcd, lcdbus_get_stats(lcd, &stats, sizeof stats));
    printf("# %s: %" PRIu64 " frames verified, %" PRIu64 " wrong, %" PRIu64 " violations, %" PRIu64
           " faults, %" PRIu64 " retries, %.1f s simulated\n",
           link, checker.verified, checker.wrong, stats.violations, probed(lcd).link_faults,
           stats.retries, (double)stats.elapsed_ns / 1e9);
    assert_int_equal(checker.wrong, 0);
    assert_int_equal(checker.verified, frames);
    assert_true(stats.retries > 0);
    assert_true(glass_shows(lcd, &film.frame));
    finish_cleanly(lcd);
}

static void every_frame_arrives_over_a_bad_uart(void **state)
{
    soak("uart");
}

static void every_frame_arrives_over_a_bad_spi_link(void **state)
{
    soak("spi");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_frame_arrives_over_a_bad_uart),
        cmocka_unit_test(every_frame_arrives_over_a_bad_spi_link),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
