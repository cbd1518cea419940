#include "tests/support/frame_testing.h"

lcdbus_stats stats_of(lcdbus *lcd)
{
    lcdbus_stats stats;
    assert_done(lcd, lcdbus_get_stats(lcd, &stats, sizeof stats));
    return stats;
}

uint64_t now_ns(lcdbus *lcd)
{
    return stats_of(lcd).elapsed_ns;
}

double clock_ns(lcdbus *lcd)
{
    lcdbus_info info;
    assert_done(lcd, lcdbus_get_info(lcd, &info, sizeof info));
    return 1e9 / info.clock_hz;
}

static void let_time_pass(lcdbus *lcd, struct transport *link, uint64_t duration_ns)
{
    const uint64_t end_ns = link->ops->now_ns(link) + duration_ns;
    while (link->ops->now_ns(link) < end_ns) {
        uint8_t bytes[256];
        size_t count = 0;
        assert_done(lcd, link->ops->read(link, bytes, sizeof bytes, &count,
                                         end_ns - link->ops->now_ns(link), device_error(lcd)));
    }
}

void stay_away_until(lcdbus *lcd, uint64_t time_ns)
{
    let_time_pass(lcd, raw_link(lcd), most(time_ns, now_ns(lcd)) - now_ns(lcd));
}

struct test_frame marked_frame(uint8_t mark)
{
    struct test_frame frame = {.format = LCDBUS_PAGES, .width = 128, .height = 64, .size = 1024};
    frame.bytes[40] = mark;
    return frame;
}

lcdbus_status submit_mark(lcdbus *lcd, uint8_t mark)
{
    const struct test_frame frame = marked_frame(mark);
    return submit_frame(lcd, &frame);
}

static void note_mark(const struct module_transfer *transfer, void *context)
{
    struct marks *marks = context;
    if (transfer->rs && !transfer->is_read && transfer->byte != 0 &&
        marks->count < COUNT(marks->bytes)) {
        marks->bytes[marks->count] = transfer->byte;
        marks->time_ns[marks->count++] = (double)transfer->lead_ps / 1000;
    }
}

static const struct marks *watch_module(struct module *module)
{
    static struct marks marks;
    module_listen(module, note_mark, &marks);
    marks.count = 0;
    return &marks;
}

const struct marks *watch_marks(lcdbus *lcd)
{
    return watch_module(probed(lcd).module);
}

const struct marks *watch_unopened(lcdbus *lcd, uint64_t duration_ns)
{
    struct plugin_settings settings = {.lcd = lcd};
    struct transport *link = NULL;
    assert_done(lcd, transport_open_sim(plugin_get_setting, &settings, &link, device_error(lcd)));
    const struct marks *marks = watch_module(transport_sim_probe(link).module);
    let_time_pass(lcd, link, duration_ns);
    assert_done(lcd, link->ops->close(link, device_error(lcd)));
    return marks;
}
