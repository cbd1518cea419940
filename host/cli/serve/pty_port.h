/* A pseudo-terminal behind a symbolic link, which clients open as a serial port. */
#ifndef CLI_PTY_PORT_H
#define CLI_PTY_PORT_H

#include "host/base/error.h"

struct pty_port {
    int master; /* does not block */
    int slave;  /* held open, so that clients can come and go */
    char terminal[64];
    const char *link;
};

/* Keeps `link`. Replaces a link that a dead server left, and nothing else. Call
 * pty_port_close() whatever the result. */
lcdbus_status pty_port_open(struct pty_port *port, const char *link, struct error *error);
void pty_port_close(struct pty_port *port);

#endif
