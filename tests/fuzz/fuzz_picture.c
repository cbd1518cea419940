/* The formats in whose reading we have a hand: PNG, GIF, BMP, Netpbm and XBM. */
#include <sys/mman.h>
#include <unistd.h>

#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>

#include "host/cli/formats/decoder.h"
#include "tests/fuzz/fuzzing.h"

enum {
    MAX_SIDE = 999, /* larger pictures only take longer */
    MAX_FRAMES = 8
};

/* Mends the CRCs, or no mutation would get past them. */
static bool prepare_png(uint8_t *data, size_t size)
{
    for (size_t at = 8; at + 12 <= size && AV_RB32(data + at) <= size - at - 12;) {
        const size_t length = AV_RB32(data + at);
        const AVCRC *table = av_crc_get_table(AV_CRC_32_IEEE_LE);
        AV_WB32(data + at + 8 + length, ~av_crc(table, UINT32_MAX, data + at + 4, length + 4));
        at += length + 12;
    }
    return memcmp(data, "\x89PNG\r\n\x1a\n\0\0\0\rIHDR", 16) == 0 &&
           AV_RB32(data + 16) <= MAX_SIDE && AV_RB32(data + 20) <= MAX_SIDE;
}

static bool is_small_text(const uint8_t *data, size_t size)
{
    size_t digits = 0;
    for (size_t i = 0; i < size && digits <= 3; i++) {
        digits = data[i] >= '0' && data[i] <= '9' ? digits + 1 : 0;
    }
    return digits <= 3;
}

static bool prepare(uint8_t *data, size_t size)
{
    if (memcmp(data, "GIF8", 4) == 0) {
        return AV_RL16(data + 6) - 1U < MAX_SIDE && AV_RL16(data + 8) - 1U < MAX_SIDE;
    }
    if (memcmp(data, "BM", 2) == 0) {
        return size >= 26 && AV_RL32(data + 18) <= MAX_SIDE &&
               AV_RL32(data + 22) + MAX_SIDE <= 2 * MAX_SIDE; /* a height may be negative */
    }
    const bool is_netpbm = data[0] == 'P' && data[1] >= '1' && data[1] <= '6' && data[2] == '\n';
    return is_netpbm ? is_small_text(data, size)
                     : memcmp(data, "#define ", 8) == 0 || prepare_png(data, size);
}

static void decode(const uint8_t *data, size_t size)
{
    const int file = memfd_create("picture", 0);
    assert(write(file, data, size) == (ssize_t)size);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    struct decoder decoder;
    struct picture picture;
    int frames = 0;
    if (decoder_open(&decoder, path, (struct input_waiter){0})) {
        for (; frames < MAX_FRAMES && decoder_next(&decoder, &picture); frames++) {
            assert(picture.frame->width > 0 && picture.frame->height > 0 && picture.frame->data[0]);
        }
    }
    assert(frames > 0 || decoder.problem[0] != '\0');
    decoder_close(&decoder);
    close(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *copy = av_memdup(data, size);
    if (size >= 24 && prepare(copy, size)) {
        decode(copy, size);
    }
    av_free(copy);
    return 0;
}
