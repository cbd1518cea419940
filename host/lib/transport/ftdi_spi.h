/* SPI mode 0 on channel A of an FT2232H, whose pins the engine shares with the boot flash. */
#ifndef LCDBUS_TRANSPORT_FTDI_SPI_H
#define LCDBUS_TRANSPORT_FTDI_SPI_H

#include "host/lib/transport/ftdi_pipe.h"

/* Waits until the FPGA has booted and the pins are free, and only then drives them. */
lcdbus_status spi_start(struct pipe *pipe, struct error *error);

/* One selection: sends the bytes, then clocks in `reply_bytes` for pipe_read(). */
lcdbus_status spi_write(struct pipe *pipe, uint32_t clock_hz, const uint8_t *bytes, size_t count,
                        size_t reply_bytes, struct error *error);

#endif
