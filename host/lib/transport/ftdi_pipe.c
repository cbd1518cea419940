#include "host/lib/transport/ftdi_pipe.h"

#include <ftdi.h>
#include <libusb.h>
#include <string.h>

#include "host/base/units.h"

/* How far writes may run ahead of the chip: time for the caller to prepare its next frame. */
#define WRITE_AHEAD_NS (8 * NS_PER_MILLISECOND)
#define WRITE_MARGIN_NS NS_PER_SECOND
#define CLOSE_TIMEOUT_NS (200 * NS_PER_MILLISECOND)

enum {
    STATUS_BYTES = 2 /* at the start of every packet from the chip */
};

size_t pipe_packet_bytes(const struct pipe *pipe)
{
    return pipe->ftdi->max_packet_size;
}

lcdbus_status pipe_check(const struct pipe *pipe, struct error *error)
{
    if (pipe->ftdi == NULL || pipe->has_failed) {
        return FAIL(error, LCDBUS_ERROR_LINK,
                    "the FTDI board was unplugged or has stopped answering on USB. Check the "
                    "cable and plug it in again");
    }
    return LCDBUS_OK;
}

/* ---- Transfers ---- */

static bool submit(struct pipe_transfer *slot, int endpoint, size_t count,
                   libusb_transfer_cb_fn on_end)
{
    /* No timeout: libusb would cancel one write, and carry on with those behind it. */
    libusb_fill_bulk_transfer(slot->transfer, slot->pipe->ftdi->usb_dev, (uint8_t)endpoint,
                              slot->bytes, (int)count, on_end, slot, 0);
    const int result = libusb_submit_transfer(slot->transfer);
    slot->pipe->has_failed |= result == LIBUSB_ERROR_NO_DEVICE;
    slot->is_pending = result == LIBUSB_SUCCESS;
    return slot->is_pending;
}

static struct pipe *note_end(const struct libusb_transfer *transfer)
{
    struct pipe_transfer *slot = transfer->user_data;
    slot->is_pending = false;
    slot->pipe->has_failed |= transfer->status == LIBUSB_TRANSFER_NO_DEVICE;
    return slot->pipe;
}

static void LIBUSB_CALL on_write_end(struct libusb_transfer *transfer)
{
    struct pipe *pipe = note_end(transfer);
    pipe->is_write_halted |= transfer->status == LIBUSB_TRANSFER_STALL;
    pipe->bytes_in_flight -= (size_t)transfer->length;
}

/* What does not fit is lost, as it would be in the chip; the link asks again. */
static void LIBUSB_CALL on_read_end(struct libusb_transfer *transfer)
{
    struct pipe *pipe = note_end(transfer);
    pipe->is_read_halted = transfer->status == LIBUSB_TRANSFER_STALL;
    const size_t length = (size_t)transfer->actual_length;
    const size_t stride = pipe_packet_bytes(pipe);
    for (size_t start = 0; start + STATUS_BYTES < length; start += stride) {
        const size_t count = least(least(stride, length - start) - STATUS_BYTES,
                                   sizeof pipe->received - pipe->received_count);
        memcpy(pipe->received + pipe->received_count, transfer->buffer + start + STATUS_BYTES,
               count);
        pipe->received_count += count;
    }
}

/* Sleeps until a transfer ends, a signal comes or the time is up. */
static bool handle_events(struct pipe *pipe, uint64_t timeout_ns)
{
    const uint64_t timeout_us = (least(timeout_ns, NS_PER_SECOND) + 999) / 1000;
    struct timeval timeout = {.tv_sec = (time_t)(timeout_us / 1000000),
                              .tv_usec = (suseconds_t)(timeout_us % 1000000)};
    const int result = libusb_handle_events_timeout_completed(pipe->ftdi->usb_ctx, &timeout, NULL);
    return result == LIBUSB_SUCCESS || result == LIBUSB_ERROR_INTERRUPTED;
}

/* If this fails, the next transfer finds out why. */
static void clear_halt(struct pipe *pipe, bool *is_halted, int endpoint)
{
    if (*is_halted) {
        *is_halted = false;
        libusb_clear_halt(pipe->ftdi->usb_dev, (uint8_t)endpoint);
    }
}

/* libftdi names the endpoints as the chip sees them: it reads from out_ep and writes to in_ep. */
static void keep_reading(struct pipe *pipe)
{
    if (!pipe->read.is_pending && !pipe->has_failed) {
        clear_halt(pipe, &pipe->is_read_halted, pipe->ftdi->out_ep);
        submit(&pipe->read, pipe->ftdi->out_ep, sizeof pipe->read.bytes, on_read_end);
    }
}

static void serve(struct pipe *pipe, uint64_t timeout_ns)
{
    pipe->has_failed |= !handle_events(pipe, timeout_ns);
    keep_reading(pipe);
}

/* ---- Writing and reading ---- */

/* Returns false if the write has to wait for an earlier one to end. */
static bool try_to_write(struct pipe *pipe, const uint8_t *bytes, size_t count)
{
    struct pipe_transfer *slot = &pipe->writes[pipe->next_write];
    const bool is_idle = pipe->bytes_in_flight == 0;
    if (slot->is_pending || (pipe->is_write_halted && !is_idle) ||
        pipe->bytes_in_flight * pipe->byte_ns > WRITE_AHEAD_NS) {
        return false;
    }
    clear_halt(pipe, &pipe->is_write_halted, pipe->ftdi->in_ep);
    memcpy(slot->bytes, bytes, count);
    if (!submit(slot, pipe->ftdi->in_ep, count, on_write_end)) {
        /* The kernel may be short of room. If waiting can free none, these bytes are lost. */
        return is_idle;
    }
    pipe->bytes_in_flight += count;
    pipe->next_write = (pipe->next_write + 1) % USB_WRITES_IN_FLIGHT;
    return true;
}

lcdbus_status pipe_write(struct pipe *pipe, const uint8_t *bytes, size_t count, struct error *error)
{
    TRY(pipe_check(pipe, error));
    const uint64_t deadline_ns =
        real_now_ns() + WRITE_MARGIN_NS +
        (PIPE_TRANSFER_BYTES + pipe->bytes_in_flight + count) * pipe->byte_ns;
    bool is_last_try = false;
    for (size_t done = 0; done < count && !pipe->has_failed;) {
        const size_t piece = least(count - done, PIPE_TRANSFER_BYTES);
        if (try_to_write(pipe, bytes + done, piece)) {
            done += piece;
        } else if (is_last_try) {
            pipe->has_failed = true;
        } else {
            /* A host that was suspended past the deadline still looks once for what has ended. */
            const uint64_t now_ns = real_now_ns();
            const size_t bytes_before = pipe->bytes_in_flight;
            serve(pipe, most(deadline_ns, now_ns) - now_ns);
            is_last_try = now_ns >= deadline_ns && pipe->bytes_in_flight == bytes_before;
        }
    }
    return pipe_check(pipe, error);
}

static void await_bytes(struct pipe *pipe, uint64_t timeout_ns)
{
    const uint64_t start_ns = real_now_ns();
    uint64_t waited_ns = 0;
    do {
        serve(pipe, timeout_ns - waited_ns);
        waited_ns = real_now_ns() - start_ns;
    } while (pipe->received_count == 0 && !pipe->has_failed && waited_ns < timeout_ns);
}

lcdbus_status pipe_read(struct pipe *pipe, uint8_t *bytes, size_t capacity, size_t *count,
                        uint64_t timeout_ns, struct error *error)
{
    *count = 0;
    TRY(pipe_check(pipe, error));
    if (pipe->received_count == 0) {
        await_bytes(pipe, timeout_ns);
    }
    TRY(pipe_check(pipe, error));
    *count = least(capacity, pipe->received_count);
    memcpy(bytes, pipe->received, *count);
    pipe->received_count -= *count;
    memmove(pipe->received, pipe->received + *count, pipe->received_count);
    return LCDBUS_OK;
}

/* ---- Opening and closing ---- */

lcdbus_status pipe_open(struct pipe *pipe, struct ftdi_context *ftdi, uint64_t byte_ns,
                        struct error *error)
{
    for (size_t i = 0; i <= USB_WRITES_IN_FLIGHT; i++) {
        struct pipe_transfer *slot = i < USB_WRITES_IN_FLIGHT ? &pipe->writes[i] : &pipe->read;
        slot->pipe = pipe;
        slot->transfer = libusb_alloc_transfer(0);
        if (slot->transfer == NULL) {
            return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
        }
    }
    pipe->ftdi = ftdi;
    pipe->byte_ns = byte_ns;
    keep_reading(pipe);
    return LCDBUS_OK;
}

static void cancel(const struct pipe_transfer *slot)
{
    if (slot->is_pending) {
        libusb_cancel_transfer(slot->transfer);
    }
}

static void await_ends(struct pipe *pipe)
{
    const uint64_t deadline_ns = real_now_ns() + CLOSE_TIMEOUT_NS;
    bool is_served = true;
    while (is_served && (pipe->bytes_in_flight > 0 || pipe->read.is_pending)) {
        const uint64_t now_ns = real_now_ns();
        is_served = now_ns < deadline_ns && handle_events(pipe, deadline_ns - now_ns);
    }
}

void pipe_close(struct pipe *pipe)
{
    cancel(&pipe->read);
    if (!pipe->has_failed) {
        await_ends(pipe);
    }
    for (size_t i = 0; i < USB_WRITES_IN_FLIGHT; i++) {
        cancel(&pipe->writes[i]);
    }
    await_ends(pipe);
}

void pipe_free(struct pipe *pipe)
{
    libusb_free_transfer(pipe->read.transfer);
    for (size_t i = 0; i < USB_WRITES_IN_FLIGHT; i++) {
        libusb_free_transfer(pipe->writes[i].transfer);
    }
    memset(pipe, 0, sizeof *pipe);
}
