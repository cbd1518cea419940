#include "host/lib/display/panel_copy.h"

#include <string.h>

#include "host/lib/controllers/driver.h"

void panel_copy(struct panel *to, const struct panel *from)
{
    struct bus *bus = to->bus;
    void *state = memcpy(to->state, from->state, from->driver->state_bytes);
    *to = *from;
    to->bus = bus;
    to->state = state;
}

void panel_assume_frame(struct panel *panel, const uint8_t *frame)
{
    memmove(panel->frame, frame, panel_frame_bytes(panel));
    panel->has_frame = true;
    panel->is_frame_stale = false;
}
