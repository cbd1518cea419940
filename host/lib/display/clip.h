/* Stored clips: what is appended between a beginning and an end becomes one loop in the engine. */
#ifndef LCDBUS_CLIP_H
#define LCDBUS_CLIP_H

#include "host/lib/display/pacing.h"

void clip_begin(struct pacing *pacing);

/* A clip that is refused is dropped. */
lcdbus_status clip_end(struct pacing *pacing, uint32_t passes);

/* If a clip is being stored, puts the picture and the controls back as they were before it. */
void clip_drop(struct pacing *pacing);

#endif
