#include "host/lib/link/wire.h"
#include "tests/support/testing.h"

static struct wire wire;

static int start(void **state)
{
    wire_init(&wire);
    return 0;
}

static void the_crc_is_zlibs(void **state)
{
    assert_int_equal(wire_crc32(&wire, (const uint8_t *)"123456789", 9), 0xCBF43926);
    const char *pangram = "The quick brown fox jumps over the lazy dog";
    assert_int_equal(wire_crc32(&wire, (const uint8_t *)pangram, strlen(pangram)), 0x414FA339);
}

/* Released programs depend on these very bytes. */
static void a_probe_has_its_documented_bytes(void **state)
{
    static const uint8_t wanted[] = {0x04, 0x12, 0x23, 0x01, 0x05, 0xF0, 0x89, 0x44, 0xF8, 0x00};
    uint8_t packet[MAX_PACKET_BYTES];
    uint8_t stuffed[MAX_STUFFED_BYTES];
    const uint8_t flags = PACKET_PROBE | REPLY_INFO << PACKET_REPLY_SHIFT;
    assert_int_equal(wire_seal(&wire, flags, 0x123, packet, 0, stuffed), sizeof wanted);
    assert_memory_equal(stuffed, wanted, sizeof wanted);
}

static size_t unstuff(const uint8_t *stuffed, uint8_t *bytes)
{
    size_t count = 0;
    while (*stuffed != 0) {
        const size_t code = *stuffed++;
        memcpy(bytes + count, stuffed, code - 1);
        count += code - 1;
        stuffed += code - 1;
        if (code != 0xFF && *stuffed != 0) {
            bytes[count++] = 0;
        }
    }
    return count;
}

static void stuffing_leaves_no_zero_and_can_be_undone(void **state)
{
    static const size_t zero_spacings[] = {1, 2, 253, 254, 255, 256, 5000};
    for (size_t spacing = 0; spacing < COUNT(zero_spacings); spacing++) {
        for (size_t size = 0; size <= MAX_PAYLOAD_BYTES; size++) {
            uint8_t packet[MAX_PACKET_BYTES];
            uint8_t stuffed[MAX_STUFFED_BYTES];
            uint8_t undone[MAX_STUFFED_BYTES];
            for (size_t index = 0; index < size; index++) {
                packet[PACKET_HEADER_BYTES + index] =
                    (index + 1) % zero_spacings[spacing] ? 0x55 : 0;
            }
            const size_t count = wire_seal(&wire, PACKET_DATA, 0x10101, packet, size, stuffed);
            assert_ptr_equal(memchr(stuffed, 0, count), stuffed + count - 1);
            assert_int_equal(unstuff(stuffed, undone), PACKET_HEADER_BYTES + size + CRC_BYTES);
            assert_memory_equal(undone, packet, PACKET_HEADER_BYTES + size + CRC_BYTES);
        }
    }
}

static size_t feed(const uint8_t *bytes, size_t count, struct reply *reply)
{
    size_t replies = 0;
    for (size_t index = 0; index < count; index++) {
        size_t capacity = 0;
        *wire_inbox(&wire, &capacity) = bytes[index];
        wire_received(&wire, 1);
        while (wire_take_reply(&wire, reply)) {
            replies++;
        }
    }
    return replies;
}

static void a_reply_is_found_after_any_damaged_one(void **state)
{
    uint8_t status[19] = {'L', 'B', REPLY_STATUS, 0x34, 0x02, 0x77, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    const uint32_t crc = wire_crc32(&wire, status, 15);
    for (size_t index = 0; index < 4; index++) {
        status[15 + index] = (uint8_t)(crc >> 8 * index);
    }
    for (size_t bit = 0; bit < 8 * sizeof status; bit++) {
        struct reply reply = {0};
        status[bit / 8] ^= 1 << bit % 8;
        assert_int_equal(feed(status, sizeof status, &reply), 0);
        status[bit / 8] ^= 1 << bit % 8;
        assert_int_equal(feed(status, bit / 8, &reply), 0);
        assert_int_equal(feed(status, sizeof status, &reply), 1);
        assert_int_equal(reply.token, 0x234);
        assert_int_equal(reply.note, 0x77);
        assert_int_equal(reply.words[0], 0x030201);
        assert_int_equal(reply.words[2], 0x090807);
    }
}

static void an_impossible_engine_is_refused(void **state)
{
    struct engine_info info;
    const struct reply good = {.words = {0x110F01, 48000, 0x100C07}};
    assert_true(wire_decode_info(&good, &info));
    assert_int_equal(info.memory_bytes, 128 * 1024);
    assert_int_equal(info.max_phase_clocks, 4095);
    static const uint32_t bad[][2] = {{0, 0x0B0F01}, {0, 0x170F01}, {1, 0},       {2, 0x100C09},
                                      {2, 0x100C00}, {2, 0x101007}, {2, 0x110C07}};
    for (size_t index = 0; index < COUNT(bad); index++) {
        struct reply reply = good;
        reply.words[bad[index][0]] = bad[index][1];
        assert_false(wire_decode_info(&reply, &info));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_crc_is_zlibs),
        cmocka_unit_test(a_probe_has_its_documented_bytes),
        cmocka_unit_test(stuffing_leaves_no_zero_and_can_be_undone),
        cmocka_unit_test(a_reply_is_found_after_any_damaged_one),
        cmocka_unit_test(an_impossible_engine_is_refused),
    };
    return cmocka_run_group_tests(tests, start, NULL);
}
