/* Writes the connector's lines as a value change dump. */
#ifndef SIM_VCD_WRITER_H
#define SIM_VCD_WRITER_H

#include "host/base/whole_file.h"
#include "host/base/wiring_faults.h"
#include "lcdbus_plugin.h"

struct vcd_writer {
    struct whole_file file;
    char values[LINE_COUNT];
    uint64_t next_ps; /* just after the last time written */
};

lcdbus_status vcd_writer_open(struct vcd_writer *writer, const char *path, struct error *error);
void vcd_writer_add(struct vcd_writer *writer, uint64_t time_ps, const struct connector *connector);

/* Does nothing unless the writer is open. */
lcdbus_status vcd_writer_finish(struct vcd_writer *writer, uint64_t time_ps, struct error *error);

#endif
