#include "host/cli/views/recorder.h"

#include <string.h>

#include "host/cli/views/encoder.h"

enum {
    NS_PER_CS = 10000000,
    SHORTEST_FRAME_CS = 2,   /* browsers slow anything shorter down to 10 */
    LONGEST_FRAME_CS = 6000, /* a GIF's delay has 16 bits */
    START_UP_CS = 25
};

struct recorder {
    struct encoder encoder;
    struct look look;
    struct glass glass;
    AVFrame *drawing;
    bool has_picture;
    bool is_starting_blank;
    uint64_t origin_ns;
    int64_t written_cs;
    uint8_t dots[]; /* what has been on the glass since written_cs */
};

int recorder_check_path(struct cli *cli, const char *path)
{
    if (!av_match_ext(path, "gif,mp4,mkv,webm")) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "cannot record to %s: end the name in .gif, .mp4, .mkv or .webm", path);
    }
    return output_check(cli, path);
}

int recorder_open(struct cli *cli, const char *path, const struct look *look,
                  const struct glass *glass, struct recorder **result)
{
    struct recorder *recorder = *result = cli_allocate(cli, sizeof *recorder + glass_bytes(glass));
    if (recorder == NULL) {
        return cli_out_of_memory(cli);
    }
    recorder->look = *look;
    recorder->glass = *glass;
    recorder->glass.dots = recorder->dots;
    if (!drawing_make(look, &recorder->glass, &recorder->drawing)) {
        return cli_out_of_memory(cli);
    }
    return encoder_open(&recorder->encoder, cli, path, recorder->drawing);
}

static int64_t elapsed_cs(const struct recorder *recorder, uint64_t time_ns)
{
    return (int64_t)((time_ns - recorder->origin_ns + NS_PER_CS / 2) / NS_PER_CS);
}

static int write_until(struct recorder *recorder, int64_t end_cs)
{
    if (!drawing_make(&recorder->look, &recorder->glass, &recorder->drawing)) {
        return cli_out_of_memory(recorder->encoder.cli);
    }
    while (recorder->written_cs < end_cs) {
        int64_t left_cs = end_cs - recorder->written_cs;
        int64_t duration_cs = left_cs > 2 * LONGEST_FRAME_CS ? LONGEST_FRAME_CS : left_cs;
        TRY_EXIT(
            encoder_put(&recorder->encoder, recorder->drawing, recorder->written_cs, duration_cs));
        recorder->written_cs += duration_cs;
    }
    return EXIT_DONE;
}

int recorder_add(struct recorder *recorder, const uint8_t *dots, uint64_t time_ns)
{
    size_t size = glass_bytes(&recorder->glass);
    bool is_same = memcmp(recorder->dots, dots, size) == 0;
    if (recorder->has_picture && is_same) {
        return EXIT_DONE;
    }
    int64_t now_cs = elapsed_cs(recorder, time_ns);
    /* The blank moment before the first frame would flash each time that a GIF loops. */
    if (!recorder->has_picture || (recorder->is_starting_blank && now_cs < START_UP_CS)) {
        recorder->origin_ns = time_ns;
    } else if (now_cs - recorder->written_cs >= SHORTEST_FRAME_CS) {
        TRY_EXIT(write_until(recorder, now_cs));
    }
    recorder->is_starting_blank = !recorder->has_picture && is_same;
    recorder->has_picture = true;
    memcpy(recorder->dots, dots, size);
    return EXIT_DONE;
}

int recorder_finish(struct recorder *recorder, uint64_t time_ns)
{
    const int64_t end_cs = elapsed_cs(recorder, time_ns);
    TRY_EXIT(write_until(recorder, FFMAX(end_cs, recorder->written_cs + SHORTEST_FRAME_CS)));
    return encoder_finish(&recorder->encoder);
}

void recorder_free(struct recorder *recorder)
{
    if (recorder != NULL) {
        encoder_free(&recorder->encoder);
        av_frame_free(&recorder->drawing);
    }
}
