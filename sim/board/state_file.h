/* The file that keeps a board between runs: a checked header, then the board's bytes. */
#ifndef SIM_STATE_FILE_H
#define SIM_STATE_FILE_H

#include "host/base/whole_file.h"

/* Gives bytes to free(), or NULL if the file is absent or empty. Refuses a file that is damaged,
 * or from another build or set-up. */
lcdbus_status state_file_read(const char *path, uint64_t set_up, uint8_t **bytes, size_t *size,
                              struct error *error);

lcdbus_status state_file_write(struct whole_file *file, uint64_t set_up, const uint8_t *bytes,
                               size_t size, struct error *error);

#endif
