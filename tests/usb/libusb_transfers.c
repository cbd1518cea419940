/* Transfers and events. Packets move at the start of each microframe, and simulated time passes
 * only while the program waits in here or sleeps. The program learns of a transfer's end
 * sim.usb_transfer_us later, and a wait is rounded up to whole milliseconds, as in libusb. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tests/usb/libusb_private.h"

#define MICROFRAME_PS (125 * PS_PER_US)
#define SHORTEST_CALL_PS (2 * PS_PER_US)

enum {
    MAX_PENDING = 256,
    STATUS_ONLY_BYTES = 2
};

struct pending {
    struct libusb_transfer *transfer;
    uint64_t deadline_ps;
    bool has_ended;
    uint64_t completion_ps;
};

static struct pending pending[MAX_PENDING];
static size_t pending_count;

static size_t channel_number(uint8_t endpoint)
{
    return ((endpoint & LIBUSB_ENDPOINT_ADDRESS_MASK) - 1U) / 2;
}

static void end(struct pending *entry, enum libusb_transfer_status status)
{
    entry->transfer->status = status;
    entry->has_ended = true;
    entry->completion_ps = rig_now_ps() + rig.transfer_us * PS_PER_US;
}

/* Counts a packet, and ends its transfer if the scene has it lost. */
static bool loses_packet(struct pending *entry, struct endpoint *endpoint, uint32_t one_in)
{
    if (one_in == 0 || ++endpoint->packets % one_in != 0) {
        return false;
    }
    rig_log("lost a packet on endpoint 0x%02x", entry->transfer->endpoint);
    endpoint->is_halted = rig.scene.halts;
    end(entry, endpoint->is_halted ? LIBUSB_TRANSFER_STALL : LIBUSB_TRANSFER_ERROR);
    return true;
}

static struct endpoint *endpoint_at(uint8_t address)
{
    struct channel *channel = &channels[channel_number(address)];
    return address & LIBUSB_ENDPOINT_IN ? &channel->in : &channel->out;
}

static void move_out(struct pending *entry, struct channel *channel)
{
    struct libusb_transfer *transfer = entry->transfer;
    while (transfer->actual_length < transfer->length) {
        const int left = transfer->length - transfer->actual_length;
        const int count = left < PACKET_BYTES ? left : PACKET_BYTES;
        if (!ft2232h_has_room(channel, (size_t)count) ||
            loses_packet(entry, &channel->out, rig.scene.bad_write)) {
            return;
        }
        ft2232h_accept(channel, transfer->buffer + transfer->actual_length, (size_t)count);
        transfer->actual_length += count;
    }
    channel->writes++;
    end(entry, LIBUSB_TRANSFER_COMPLETED);
}

static void move_in(struct pending *entry, struct channel *channel)
{
    struct libusb_transfer *transfer = entry->transfer;
    uint8_t packet[PACKET_BYTES];
    int count = 0;
    while (!entry->has_ended && (count = (int)ft2232h_offer(channel, packet)) > 0) {
        if (count > transfer->length - transfer->actual_length) {
            end(entry, LIBUSB_TRANSFER_OVERFLOW);
            return;
        }
        if (count > STATUS_ONLY_BYTES && loses_packet(entry, &channel->in, rig.scene.bad_read)) {
            return;
        }
        memcpy(transfer->buffer + transfer->actual_length, packet, (size_t)count);
        transfer->actual_length += count;
        if (count < PACKET_BYTES || transfer->actual_length == transfer->length) {
            end(entry, LIBUSB_TRANSFER_COMPLETED);
        }
    }
}

static void move_packets(void)
{
    uint32_t held_endpoints = 0; /* by an earlier transfer that has not ended */
    for (struct pending *entry = pending; entry < pending + pending_count; entry++) {
        const struct libusb_transfer *transfer = entry->transfer;
        const uint32_t endpoint = 1U << (transfer->endpoint & LIBUSB_ENDPOINT_ADDRESS_MASK);
        if (entry->has_ended) {
            continue;
        }
        if (is_gone(transfer->dev_handle)) {
            end(entry, LIBUSB_TRANSFER_NO_DEVICE);
        } else if (rig_now_ps() >= entry->deadline_ps) {
            end(entry, LIBUSB_TRANSFER_TIMED_OUT);
        } else if (endpoint_at(transfer->endpoint)->is_halted) {
            end(entry, LIBUSB_TRANSFER_STALL);
        } else if ((held_endpoints & endpoint) == 0) {
            (transfer->endpoint & LIBUSB_ENDPOINT_IN ? move_in : move_out)(
                entry, &channels[channel_number(transfer->endpoint)]);
        }
        held_endpoints |= entry->has_ended ? 0 : endpoint;
    }
}

/* Goes no further than the next microframe. */
static void pass_time(uint64_t until_ps)
{
    const uint64_t frame_ps = (rig_now_ps() / MICROFRAME_PS + 1) * MICROFRAME_PS;
    ft2232h_run(least(until_ps, frame_ps));
    if (rig_follow_scene()) {
        ft2232h_power_on();
    }
    if (rig_now_ps() >= frame_ps) {
        move_packets();
    }
}

static bool run_callbacks(void)
{
    bool has_run = false;
    for (size_t i = 0; i < pending_count;) {
        struct libusb_transfer *transfer = pending[i].transfer;
        if (!pending[i].has_ended || rig_now_ps() < pending[i].completion_ps) {
            i++;
            continue;
        }
        pending_count--;
        memmove(&pending[i], &pending[i + 1], (pending_count - i) * sizeof *pending);
        transfer->callback(transfer);
        has_run = true;
    }
    return has_run;
}

void pass_microframe(void)
{
    pass_time(UINT64_MAX);
    run_callbacks();
}

int libusb_handle_events_timeout_completed(libusb_context *ctx, struct timeval *tv, int *completed)
{
    const uint64_t timeout_ps =
        ((uint64_t)tv->tv_sec * 1000 + ((uint64_t)tv->tv_usec + 999) / 1000) * PS_PER_MS;
    const uint64_t deadline_ps = rig_now_ps() + most(timeout_ps, SHORTEST_CALL_PS);
    while ((completed == NULL || *completed == 0) && !run_callbacks() &&
           rig_now_ps() < deadline_ps) {
        pass_time(deadline_ps);
    }
    return LIBUSB_SUCCESS;
}

int libusb_handle_events_timeout(libusb_context *ctx, struct timeval *tv)
{
    return libusb_handle_events_timeout_completed(ctx, tv, NULL);
}

/* The hardware goes on while the program sleeps, but no callback runs. */
LCDBUS_API int nanosleep(const struct timespec *requested_time, struct timespec *remaining)
{
    rig_start();
    const uint64_t until_ps = rig_now_ps() + (uint64_t)requested_time->tv_sec * PS_PER_S +
                              (uint64_t)requested_time->tv_nsec * PS_PER_NS;
    while (rig_now_ps() < until_ps) {
        pass_time(until_ps);
    }
    return 0;
}

struct libusb_transfer *libusb_alloc_transfer(int iso_packets)
{
    return calloc(1, sizeof(struct libusb_transfer));
}

static struct pending *find(const struct libusb_transfer *transfer)
{
    for (size_t i = 0; i < pending_count; i++) {
        if (pending[i].transfer == transfer) {
            return &pending[i];
        }
    }
    return NULL;
}

void libusb_free_transfer(struct libusb_transfer *transfer)
{
    if (find(transfer) != NULL) {
        rig_fault("a transfer was freed while it was pending");
        return;
    }
    free(transfer);
}

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    const size_t number = channel_number(transfer->endpoint);
    const bool is_in = (transfer->endpoint & LIBUSB_ENDPOINT_IN) != 0;
    if (is_gone(transfer->dev_handle)) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    if (number >= CHANNELS || is_in != (transfer->endpoint & 1) ||
        !transfer->dev_handle->has_claimed[number]) {
        rig_fault("a transfer on endpoint 0x%02x, which is not claimed", transfer->endpoint);
        return LIBUSB_ERROR_IO;
    }
    if (find(transfer) != NULL || pending_count == MAX_PENDING) {
        return LIBUSB_ERROR_BUSY;
    }
    if (rig.scene.most_transfers != 0 && pending_count == rig.scene.most_transfers) {
        return LIBUSB_ERROR_NO_MEM;
    }
    transfer->actual_length = 0;
    pending[pending_count++] = (struct pending){
        .transfer = transfer,
        .deadline_ps =
            transfer->timeout == 0 ? UINT64_MAX : rig_now_ps() + transfer->timeout * PS_PER_MS};
    return LIBUSB_SUCCESS;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    struct pending *entry = find(transfer);
    if (entry == NULL || entry->has_ended) {
        return LIBUSB_ERROR_NOT_FOUND;
    }
    end(entry, LIBUSB_TRANSFER_CANCELLED);
    return LIBUSB_SUCCESS;
}

int libusb_clear_halt(libusb_device_handle *dev_handle, unsigned char endpoint)
{
    for (size_t i = 0; i < pending_count; i++) {
        if (pending[i].transfer->endpoint == endpoint) {
            rig_fault("a halt was cleared while a transfer was pending");
        }
    }
    pass_microframe();
    endpoint_at(endpoint)->is_halted = false;
    return is_gone(dev_handle) ? LIBUSB_ERROR_NO_DEVICE : LIBUSB_SUCCESS;
}

static void LIBUSB_CALL note_end(struct libusb_transfer *transfer)
{
    *(bool *)transfer->user_data = true;
}

int libusb_bulk_transfer(libusb_device_handle *dev_handle, unsigned char endpoint,
                         unsigned char *data, int length, int *actual_length, unsigned int timeout)
{
    static const int results[] = {[LIBUSB_TRANSFER_COMPLETED] = LIBUSB_SUCCESS,
                                  [LIBUSB_TRANSFER_ERROR] = LIBUSB_ERROR_IO,
                                  [LIBUSB_TRANSFER_STALL] = LIBUSB_ERROR_PIPE,
                                  [LIBUSB_TRANSFER_TIMED_OUT] = LIBUSB_ERROR_TIMEOUT,
                                  [LIBUSB_TRANSFER_NO_DEVICE] = LIBUSB_ERROR_NO_DEVICE,
                                  [LIBUSB_TRANSFER_OVERFLOW] = LIBUSB_ERROR_OVERFLOW};
    struct libusb_transfer *transfer = libusb_alloc_transfer(0);
    bool has_ended = false;
    if (transfer == NULL) {
        return LIBUSB_ERROR_NO_MEM;
    }
    libusb_fill_bulk_transfer(transfer, dev_handle, endpoint, data, length, note_end, &has_ended,
                              timeout);
    int result = libusb_submit_transfer(transfer);
    while (result == LIBUSB_SUCCESS && !has_ended) {
        pass_microframe();
    }
    *actual_length = transfer->actual_length;
    result = has_ended ? results[transfer->status] : result;
    libusb_free_transfer(transfer);
    return result;
}

int libusb_control_transfer(libusb_device_handle *dev_handle, uint8_t request_type,
                            uint8_t bRequest, uint16_t wValue, uint16_t wIndex, unsigned char *data,
                            uint16_t wLength, unsigned int timeout)
{
    pass_microframe();
    if (is_gone(dev_handle)) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    const int result = ft2232h_control(request_type, bRequest, wValue, wIndex, data, wLength);
    return result < 0 ? LIBUSB_ERROR_PIPE : result;
}
