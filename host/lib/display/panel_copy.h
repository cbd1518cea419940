/* Lets the host take back, or try out, what it has planned for a panel but not sent. */
#ifndef LCDBUS_PANEL_COPY_H
#define LCDBUS_PANEL_COPY_H

#include "host/lib/display/panel.h"

/* Copies controls, frame and shadow between panels with the same settings. Each keeps its bus. */
void panel_copy(struct panel *to, const struct panel *from);

/* Takes this for the present picture, and appends nothing. */
void panel_assume_frame(struct panel *panel, const uint8_t *frame);

#endif
