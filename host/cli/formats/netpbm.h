/* Gives FFmpeg each PBM, PGM or PPM in its tidiest form. It misreads comments, text in other
 * encodings, and a header that ends in CRLF. */
#ifndef CLI_NETPBM_H
#define CLI_NETPBM_H

#include "host/cli/formats/reader.h"

/* From "P1" to "P7" the digit, and otherwise 0. */
int netpbm_kind(const char *head);

int netpbm_next(struct source *source, AVPacket *packet);

/* For the formats that are text. The caller frees *text. */
int netpbm_read_text(AVIOContext *bytes, char **text);
void netpbm_blank_comments(char *text, const char *opening, const char *closing);

#endif
