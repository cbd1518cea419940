/* Bytes on their way, each with the time at which it arrives. */
#ifndef SIM_BYTE_QUEUE_H
#define SIM_BYTE_QUEUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct timed_byte {
    uint64_t due_ps;
    uint8_t byte;
    uint8_t kind; /* the user's own */
};

struct byte_queue {
    struct timed_byte *slots;
    size_t capacity;
    size_t first;
    size_t count;
};

/* Returns false if the queue is full. */
static inline bool byte_queue_push(struct byte_queue *queue, struct timed_byte entry)
{
    if (queue->count == queue->capacity) {
        return false;
    }
    queue->slots[(queue->first + queue->count++) % queue->capacity] = entry;
    return true;
}

/* When the first byte arrives; UINT64_MAX if there is none. */
static inline uint64_t byte_queue_due_ps(const struct byte_queue *queue)
{
    return queue->count == 0 ? UINT64_MAX : queue->slots[queue->first].due_ps;
}

static inline struct timed_byte byte_queue_pop(struct byte_queue *queue)
{
    const struct timed_byte entry = queue->slots[queue->first];
    queue->first = (queue->first + 1) % queue->capacity;
    queue->count--;
    return entry;
}

#endif
