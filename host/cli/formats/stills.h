/* For the readers whose pictures FFmpeg decodes one by one. */
#ifndef CLI_STILLS_H
#define CLI_STILLS_H

#include "host/cli/formats/reader.h"

/* Cuts the next picture out of the input, into source->packet. */
int stills_split(struct source *source);

/* From source->packet to source->frame, with the format's codec. */
int stills_decode(struct source *source);

#endif
