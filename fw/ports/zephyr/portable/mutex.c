#include "mutex.h"

#define MAX_LOCK_COUNT 0xFFFFU

bool dspexc_zephyr_is_mutex(const struct dspexc_zephyr_mutex *mutex)
{
    bool has_inherited = mutex->owner_priority <= mutex->waiter_priority ||
                         mutex->owner_priority <= mutex->priority_ceiling;
    return mutex->owner_is_another_thread && mutex->lock_count != 0 &&
           mutex->lock_count <= MAX_LOCK_COUNT && has_inherited &&
           mutex->owner_original_priority >= mutex->highest_priority &&
           mutex->owner_original_priority <= mutex->lowest_priority;
}
