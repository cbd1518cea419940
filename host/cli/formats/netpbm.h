/* What netpbm.c shares with the other formats that are text. */
#ifndef CLI_NETPBM_H
#define CLI_NETPBM_H

#include "host/cli/formats/reader.h"

/* From "P1" to "P7" the digit, and otherwise 0. */
int netpbm_kind(const char *head);

/* The caller frees *text. */
int netpbm_read_text(struct source *source, char **text);
void netpbm_blank_comments(char *text, const char *opening, const char *closing);

#endif
