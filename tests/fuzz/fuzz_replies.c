/* Replies from the engine, through the wire and the link: whatever comes, every call ends, a
 * failure has a message, and the link sends only the bytes that it was given.
 *
 * The input is a script with a step for each read. A step begins with a byte, modulo 8:
 *   0     a count, and that many raw bytes
 *   1     silence
 *   2     a sealed reply: its kind, the age of its token, and 9 bytes of body
 *   3     a sealed status: its flags, and how many bytes it holds back of accepted and of released
 *   4..7  the reply of an engine that has done all it was sent
 * After the script, the engine is silent. */
#include "host/lib/link/link.h"
#include "tests/fuzz/fuzzing.h"

enum {
    ADDRESS_BITS = 12,
    READ_BITS = 4,
    BODY_BYTES = 9,
    PROGRAMS = 12
};

struct mock {
    struct transport transport;
    const uint8_t *script;
    size_t left;
    uint64_t now_ns;
    uint32_t token;
    uint32_t position; /* after the latest data */
    uint8_t wanted;
};

static struct wire wire;

static uint8_t next(struct mock *mock)
{
    if (mock->left == 0) {
        return 1;
    }
    mock->left--;
    return *mock->script++;
}

static void put_word(uint8_t *bytes, uint32_t word)
{
    for (size_t i = 0; i < 3; i++) {
        bytes[i] = (uint8_t)(word >> 8 * i);
    }
}

static size_t unstuff(const uint8_t *bytes, size_t count, uint8_t *packet)
{
    size_t size = 0;
    for (size_t at = bytes[0] == 0; at < count - 1; at += bytes[at]) {
        memcpy(packet + size, bytes + at + 1, bytes[at] - 1U);
        size += bytes[at] - 1U;
        if (bytes[at] != 0xFF && at + bytes[at] < count - 1) {
            packet[size++] = 0;
        }
    }
    return size;
}

static lcdbus_status mock_write(struct transport *transport, const uint8_t *bytes, size_t count,
                                size_t reply_bytes, struct error *error)
{
    (void)error;
    struct mock *mock = (struct mock *)transport;
    uint8_t packet[MAX_STUFFED_BYTES] = {0};
    const size_t size = unstuff(bytes, count, packet);
    const uint32_t position = packet[1] | (uint32_t)packet[2] << 8;
    assert(size >= PACKET_HEADER_BYTES + CRC_BYTES && size <= MAX_PACKET_BYTES);
    if ((packet[0] & PACKET_STOP) == PACKET_DATA) {
        const size_t payload_bytes = size - PACKET_HEADER_BYTES - CRC_BYTES;
        assert(payload_bytes > 0);
        for (size_t i = 0; i < payload_bytes; i++) {
            assert(packet[PACKET_HEADER_BYTES + i] == (uint8_t)(position + i));
        }
        mock->position = position + (uint32_t)payload_bytes;
    } else {
        mock->token = position;
        mock->position = (packet[0] & PACKET_STOP) == PACKET_STOP ? 0 : mock->position;
    }
    mock->wanted = reply_bytes > 0 ? packet[0] >> PACKET_REPLY_SHIFT : mock->wanted;
    mock->now_ns += count * 800;
    return LCDBUS_OK;
}

static size_t seal(uint8_t *reply, uint8_t kind, uint32_t token)
{
    const size_t size = wire_reply_bytes(&wire, (enum reply_kind)kind);
    const uint8_t head[] = {'L', 'B', kind, (uint8_t)token, (uint8_t)(token >> 8), 0};
    memcpy(reply, head, sizeof head);
    const uint32_t crc = wire_crc32(&wire, reply, size - CRC_BYTES);
    put_word(reply + size - CRC_BYTES, crc);
    reply[size - 1] = (uint8_t)(crc >> 24);
    return size;
}

static size_t play_step(struct mock *mock, uint8_t step, uint8_t *reply)
{
    uint8_t *body = reply + REPLY_HEAD_BYTES;
    if (step == 0) {
        const size_t count = next(mock);
        for (size_t i = 0; i < count; i++) {
            reply[i] = next(mock);
        }
        return count;
    }
    if (step == 2) {
        const uint8_t kind = 1 + next(mock) % 3;
        const uint32_t token = mock->token - next(mock);
        for (size_t i = 0; i < BODY_BYTES; i++) {
            body[i] = next(mock);
        }
        return seal(reply, kind, token);
    }
    if (step > 3 && mock->wanted == REPLY_INFO) {
        put_word(body, PROTOCOL_VERSION | ADDRESS_BITS << 16);
        put_word(body + 3, 48000);
        put_word(body + 6, READ_BITS | 12 << 8 | 16 << 16);
        return seal(reply, REPLY_INFO, mock->token);
    }
    put_word(body, step == 3 ? next(mock) : 0);
    const uint32_t accepted = mock->position - (step == 3 ? next(mock) : 0);
    put_word(body + 3, accepted);
    put_word(body + 6, accepted - (step == 3 ? next(mock) : 0));
    return seal(reply, step == 3 ? REPLY_STATUS : mock->wanted, mock->token);
}

static lcdbus_status mock_read(struct transport *transport, uint8_t *bytes, size_t capacity,
                               size_t *count, uint64_t timeout_ns, struct error *error)
{
    (void)error;
    struct mock *mock = (struct mock *)transport;
    uint8_t reply[MAX_REPLY_BYTES] = {0};
    const uint8_t step = next(mock) % 8;
    *count = step == 1 ? 0 : play_step(mock, step, reply);
    assert(*count <= capacity);
    memcpy(bytes, reply, *count);
    mock->now_ns += *count == 0 ? timeout_ns : least(timeout_ns, NS_PER_MILLISECOND);
    return LCDBUS_OK;
}

static uint64_t mock_now_ns(struct transport *transport)
{
    return ((struct mock *)transport)->now_ns;
}

/* Each byte of the stream is the low byte of its own position. */
static lcdbus_status send_programs(struct link *link)
{
    static const size_t sizes[] = {1, 200, 1500, 7, 1281, 40};
    uint8_t bytes[1500];
    size_t position = 0;
    for (size_t index = 0; index < PROGRAMS; index++) {
        const size_t size = sizes[index % (sizeof sizes / sizeof sizes[0])];
        for (size_t i = 0; i < size; i++) {
            bytes[i] = (uint8_t)position++;
        }
        TRY(link_send(link, &(struct program){.bytes = bytes,
                                              .size = size,
                                              .hold_offset = size == 200 ? 20 : 0,
                                              .typical_ns = 60 * NS_PER_MILLISECOND,
                                              .longest_ns = 100 * NS_PER_MILLISECOND,
                                              .is_frame = true}));
        TRY(link_idle(link, index % 4 == 3 ? NS_PER_MILLISECOND : 0));
    }
    return link_drain(link);
}

static lcdbus_status run_session(struct link *link)
{
    const uint8_t *reads = NULL;
    uint8_t copy[MAX_READ_BYTES];
    TRY(link_connect(link));
    if (send_programs(link) == LCDBUS_OK) {
        assert(link_state(link)->frames_presented == PROGRAMS);
        TRY(link_fetch_reads(link, &reads));
        memcpy(copy, reads, link_state(link)->engine.read_bytes);
    }
    TRY(link_stop(link));
    const struct link_state *state = link_state(link);
    assert(state->frames_presented + state->frames_dropped == state->frames_queued);
    return send_programs(link);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct transport_ops ops = {
        .write = mock_write, .read = mock_read, .now_ns = mock_now_ns};
    if (wire.read_bytes == 0) {
        wire_init(&wire);
        wire.read_bytes = 1 << READ_BITS;
    }
    struct mock mock = {.transport.ops = &ops, .script = data, .left = size};
    struct error error = {0};
    atomic_bool interrupt = false;
    struct link *link = link_new(&mock.transport, fuzz_panel(0), &interrupt, &error);
    assert(run_session(link) == LCDBUS_OK || error.message[0] != '\0');
    /* Each step may take a poll's time, and each connection may wait out the silence. */
    assert(mock.now_ns < size * 110 * NS_PER_MILLISECOND + 5 * NS_PER_SECOND);
    link_free(link);
    return 0;
}
