/* Zephyr lists only mutexes that are defined statically. Any other shows only as the queue on which
 * a thread waits, and every kind of object starts with such a queue. */
#ifndef DSPEXC_ZEPHYR_MUTEX_H
#define DSPEXC_ZEPHYR_MUTEX_H

#include <stdbool.h>
#include <stdint.h>

/* What the object would say if it were a mutex. A lower priority is more urgent. */
struct dspexc_zephyr_mutex {
    bool owner_is_another_thread;
    uint32_t lock_count;
    int32_t owner_priority, owner_original_priority, waiter_priority;
    int32_t highest_priority, lowest_priority, priority_ceiling; /* of this kernel */
};

/* Whether the kernel could have left a mutex so, with that thread waiting for it. */
bool dspexc_zephyr_is_mutex(const struct dspexc_zephyr_mutex *mutex);

#endif
