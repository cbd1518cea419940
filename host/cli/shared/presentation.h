/* What show, play and demo share: grey, the lock to FR, and the end of an animation. The calls give
 * an exit status, and have printed the reason unless it is 0. */
#ifndef CLI_PRESENTATION_H
#define CLI_PRESENTATION_H

#include "host/cli/start/cli.h"

// clang-format off
#define PRESENTATION_OPTIONS \
    {"grey", "2|4|8", "Levels of grey, made by cycling planes in the engine"}, \
    {"plane-us", "US", "How long each plane of grey stays, without the lock to FR"}, \
    {"sync", NULL, "Lock updates to the FR pin (default with --grey if there is one)"}, \
    {"no-sync", NULL, "Do not lock to the FR pin"}
// clang-format on

#define MIN_FPS 0.001
#define MAX_FPS 100000.0
#define MAX_FRAMES INT64_C(1000000000000)

/* Applies the options above. `usual_levels` holds without --grey, unless it is 0. */
int presentation_configure(struct cli *cli, uint32_t usual_levels);

/* Waits for the frames, and says how they went. */
int presentation_summarise(struct cli *cli, uint64_t frames, uint64_t duration_ns,
                           uint64_t last_frame_ns);

#endif
