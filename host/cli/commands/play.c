/* lcdbus play: animations, video, lists of stills and streams. */
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#include "host/cli/media/converter.h"
#include "host/cli/media/playlist.h"

enum {
    STILL_NS = 100000000,
    WATCH_STEP_NS = 100000000,
    MAX_STORED_FRAMES = 65536 /* more than any engine holds; it ends an endless stream */
};

struct player {
    struct cli *cli;
    struct converter converter;
    struct playlist playlist;
    int status;

    int64_t passes; /* 0 for ever, and negative until it is known */
    int64_t passes_done;
    int64_t max_frames;
    uint64_t fixed_frame_ns; /* 0 for the input's own times */
    bool stores;
    bool is_live;

    uint64_t total_frames; /* 0 if it is not known */
    uint64_t frames;
    uint64_t duration_ns;
    uint64_t last_frame_ns;
    bool was_dropped; /* the latest frame, by the live view */
};

static bool goes_on(const struct player *player)
{
    return player->status == EXIT_DONE && !cli_interrupted(player->cli) &&
           player->frames < (uint64_t)player->max_frames;
}

/* While a pipe is silent, the link needs serving. Simulated time waits for a slow pipe unless
 * someone is looking or the source is live, so that a recording does not depend on the machine. */
static bool keep_waiting(void *context)
{
    struct player *player = context;
    if (player->converter.lcd != NULL && !player->stores && player->status == EXIT_DONE &&
        (player->is_live || cli_has_audience(player->cli))) {
        uint64_t duration_ns =
            (player->converter.device.is_simulated ? INPUT_WAIT_MS : 1) * UINT64_C(1000000);
        player->status = cli_check(player->cli, lcdbus_idle(player->converter.lcd, duration_ns));
    }
    return goes_on(player);
}

static int start(struct player *player)
{
    struct cli *cli = player->cli;
    if (player->stores) {
        return cli_check(cli, lcdbus_begin_clip(player->converter.lcd));
    }
    bool is_endless = player->passes == 0 && player->max_frames == MAX_FRAMES;
    if (is_endless && !cli_has_audience(cli) && cli_option(cli, "loop") == NULL) {
        cli_note(cli, "playing once, as there is no live view; --loop repeats it");
        player->passes = 1;
    }
    player->total_frames *= (uint64_t)player->passes;
    if (player->max_frames < MAX_FRAMES &&
        (player->total_frames == 0 || player->total_frames > (uint64_t)player->max_frames)) {
        player->total_frames = (uint64_t)player->max_frames;
    }
    return EXIT_DONE;
}

static int submit(struct player *player, uint64_t duration_ns)
{
    TRY_EXIT(cli_check(player->cli, lcdbus_set_frame_time(player->converter.lcd, duration_ns)));
    return converter_submit(&player->converter);
}

static int present(struct player *player, const struct picture *picture, const char *name)
{
    struct cli *cli = player->cli;
    if (player->stores && player->frames == MAX_STORED_FRAMES) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s: over %d frames cannot be stored; add --frames N",
                        name, MAX_STORED_FRAMES);
    }
    uint64_t own_ns = picture->duration_ns ? picture->duration_ns : STILL_NS;
    uint64_t frame_ns = player->fixed_frame_ns ? player->fixed_frame_ns : own_ns;
    player->last_frame_ns = player->is_live ? player->fixed_frame_ns : frame_ns;
    TRY_EXIT(converter_convert(&player->converter, picture, name, frame_ns));
    TRY_EXIT(player->frames > 0 ? EXIT_DONE : start(player));
    uint64_t stay_ns = player->last_frame_ns;
    player->was_dropped = !player->stores && cli_drop_frame(cli, &stay_ns);
    TRY_EXIT(player->was_dropped ? EXIT_DONE : submit(player, stay_ns));
    player->frames++;
    player->duration_ns += player->last_frame_ns;
    if (!player->stores) {
        cli_progress(cli, player->total_frames);
    }
    return EXIT_DONE;
}

static bool open_input(struct player *player, struct decoder *decoder, int index)
{
    return decoder_open(decoder, player->playlist.paths[index],
                        (struct input_waiter){keep_waiting, player});
}

static void close_input(struct player *player, struct decoder *decoder)
{
    /* Ctrl-C also stops the program that feeds a pipe, perhaps in the middle of a frame. */
    if (decoder->problem[0] != '\0' && !cli_interrupted(player->cli)) {
        player->status = cli_fail(player->cli, EXIT_BAD_INPUT, "%s", decoder->problem);
    }
    converter_end_input(&player->converter);
    decoder_close(decoder);
}

/* The engine repeats a stored clip by itself. */
static bool wants_another_pass(struct player *player)
{
    return goes_on(player) && !player->stores &&
           (player->passes == 0 || ++player->passes_done < player->passes);
}

static void refuse_to_repeat_pipe(struct player *player, const char *name)
{
    if (player->passes >= 0 && player->passes != 1 && !player->stores) {
        player->status =
            cli_fail(player->cli, EXIT_BAD_INPUT,
                     "%s: a stream cannot be read twice; leave out --loop, or add --store", name);
    }
}

static bool is_pipe(const char *path)
{
    struct stat about;
    return strcmp(path, "-") == 0 || (stat(path, &about) == 0 && S_ISFIFO(about.st_mode));
}

/* Finds a wrong name or a stray file before the panel is touched. */
static void check_list(struct player *player)
{
    for (int i = 0; i < player->playlist.count && goes_on(player); i++) {
        if (is_pipe(player->playlist.paths[i])) {
            refuse_to_repeat_pipe(player, player->playlist.paths[i]);
            continue;
        }
        struct decoder decoder;
        if (open_input(player, &decoder, i)) {
            uint64_t frames = decoder.source.frames;
            player->total_frames += frames ? frames : 1;
        }
        close_input(player, &decoder);
    }
}

/* An input that is alone may say how often it plays, and is rewound rather than opened again. */
static void play_input(struct player *player, int index)
{
    const bool is_alone = player->playlist.count == 1;
    struct decoder decoder;
    if (open_input(player, &decoder, index)) {
        if (is_alone) {
            player->total_frames = decoder.source.frames;
        }
        if (is_alone && !decoder.source.input.can_seek) {
            refuse_to_repeat_pipe(player, decoder.source.name);
        }
        if (player->passes < 0) { /* a GIF of one frame has nothing to repeat */
            player->passes = is_alone && player->total_frames > 1 ? decoder.source.passes : 1;
        }
        converter_survey(&player->converter, &decoder);
        do {
            struct picture picture;
            while (goes_on(player) && decoder_next(&decoder, &picture) && goes_on(player)) {
                player->status = present(player, &picture, decoder.source.name);
            }
        } while (is_alone && wants_another_pass(player) && decoder_rewind(&decoder));
    }
    close_input(player, &decoder);
}

/* A board goes on alone. The simulator ends with this program, so it runs for at least one pass,
 * and for as long as someone is looking. */
static int run_stored_clip(struct player *player)
{
    struct cli *cli = player->cli;
    TRY_EXIT(cli_check(cli, lcdbus_end_clip(player->converter.lcd, (uint32_t)player->passes)));
    TRY_EXIT(cli_check(cli, lcdbus_flush(player->converter.lcd)));
    cli_json_integer(cli, "frames", (int64_t)player->frames);
    cli_json_real(cli, "seconds", (double)player->duration_ns / 1e9);
    cli_note(cli, "stored %" PRIu64 " frames%s", player->frames,
             player->passes ? "" : ", which the engine loops until the next command");
    if (player->passes != 0 || !player->converter.device.is_simulated) {
        cli_hold_last_frame(cli, player->last_frame_ns);
        return EXIT_DONE;
    }
    while (cli_has_audience(cli) && !cli_interrupted(cli)) {
        TRY_EXIT(cli_pass_real_time(cli, WATCH_STEP_NS));
    }
    return cli_interrupted(cli)
               ? EXIT_DONE
               : cli_check(cli, lcdbus_idle(player->converter.lcd, player->duration_ns));
}

static int finish(struct player *player)
{
    if (player->converter.lcd == NULL) {
        return player->status;
    }
    if (player->status >= EXIT_BAD_INPUT || cli_interrupted(player->cli)) {
        lcdbus_stop(player->converter.lcd);
    }
    if (player->status != EXIT_DONE || (player->stores && cli_interrupted(player->cli))) {
        return player->status;
    }
    if (player->was_dropped && !cli_interrupted(player->cli)) {
        TRY_EXIT(submit(player, player->last_frame_ns));
    }
    return player->stores ? run_stored_clip(player)
                          : presentation_summarise(player->cli, player->frames, player->duration_ns,
                                                   player->last_frame_ns);
}

static int read_options(struct player *player)
{
    struct cli *cli = player->cli;
    const char *loop = cli_option(cli, "loop");
    player->stores = cli_option(cli, "store") != NULL;
    player->is_live = cli_option(cli, "live") != NULL;
    if (player->stores && player->is_live) {
        return cli_fail(cli, EXIT_BAD_INPUT, "--store cannot go with --live; choose one");
    }
    if (player->stores && cli_option(cli, "reconnect") != NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT,
                        "--store cannot go with --reconnect: an unplugged board forgets its clip");
    }
    player->passes = loop != NULL || player->stores ? 0 : -1;
    player->max_frames = MAX_FRAMES;
    double fps = 0;
    TRY_EXIT(cli_real_option(cli, "fps", MIN_FPS, MAX_FPS, &fps));
    player->fixed_frame_ns = fps > 0 ? (uint64_t)llround(1e9 / fps) : 0;
    TRY_EXIT(cli_integer_option(cli, "frames", 1, MAX_FRAMES, &player->max_frames));
    if (loop != NULL && loop[0] != '\0') {
        TRY_EXIT(cli_integer_option(cli, "loop", 0, INT32_MAX, &player->passes));
    }
    return player->is_live ? cli_set(cli, "frames.newest_wins", "yes") : EXIT_DONE;
}

static int play(struct player *player)
{
    struct cli *cli = player->cli;
    TRY_EXIT(read_options(player));
    TRY_EXIT(converter_start(&player->converter, cli, true));
    TRY_EXIT(playlist_from_arguments(cli, cli_option(cli, "as-listed"), &player->playlist));
    if (player->playlist.count > 1) {
        check_list(player);
    }
    do {
        for (int i = 0; i < player->playlist.count && goes_on(player); i++) {
            play_input(player, i);
        }
    } while (player->playlist.count > 1 && wants_another_pass(player));
    return finish(player);
}

static int run(struct cli *cli)
{
    struct player player = {.cli = cli};
    int status = play(&player);
    playlist_free(&player.playlist);
    return status;
}

static const struct command_option options[] = {
    {"fps", "RATE", "Show every frame at this rate, instead of for its own time"},
    {"loop", "[N]", "Play N times, or for ever (default: as an animation says, or once)"},
    {"frames", "N", "End after this many frames"},
    {"as-listed", NULL, "Do not put a list of stills in natural order"},
    {"store", NULL, "Upload the clip once; the engine loops it, after lcdbus has ended too"},
    {"live", NULL, "Show frames as they arrive; the newest wins"},
    {RECONNECT_OPTION},
    RECIPE_OPTIONS,
    {NULL, NULL, NULL}};

const struct command command_play = {
    .name = "play",
    .arguments = "FILE|FOLDER|-...",
    .summary = "Play an animation, a video, a run of stills or a stream",
    .min_arguments = 1,
    .max_arguments = SIZE_MAX,
    .options = options,
    .run = run,
};
