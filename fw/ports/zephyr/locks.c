/* The mutexes that are held: those defined statically, and any other for which a thread waits. */
#include "locks.h"

#include "dspexc/port.h"
#include "portable/mutex.h"

#define MAX_THREADS 256 /* a corrupt list may loop */

STRUCT_SECTION_START_EXTERN(k_mutex);
STRUCT_SECTION_END_EXTERN(k_mutex);

static bool is_static(const struct k_mutex *mutex)
{
    return mutex >= STRUCT_SECTION_START(k_mutex) && mutex < STRUCT_SECTION_END(k_mutex);
}

static bool is_listed(const struct k_thread *thread)
{
    const struct k_thread *listed = _kernel.threads;
    for (int i = 0; i < MAX_THREADS && listed && listed != thread; i++) {
        listed = listed->next_thread;
    }
    return thread && listed == thread;
}

const struct k_mutex *dspexc_zephyr_awaited_mutex(const struct k_thread *thread)
{
    const struct k_mutex *mutex = (const void *)thread->base.pended_on;
    if (!mutex || is_static(mutex)) {
        return mutex;
    }

    const struct k_thread *owner = mutex->owner;
    bool has_owner = owner != thread && is_listed(owner);
    struct dspexc_zephyr_mutex as_mutex = {
        .owner_is_another_thread = has_owner,
        .lock_count = mutex->lock_count,
        .owner_priority = has_owner ? owner->base.prio : 0,
        .owner_original_priority = mutex->owner_orig_prio,
        .waiter_priority = thread->base.prio,
        .highest_priority = K_HIGHEST_THREAD_PRIO,
        .lowest_priority = K_LOWEST_THREAD_PRIO,
        .priority_ceiling = CONFIG_PRIORITY_CEILING,
    };
    return dspexc_zephyr_is_mutex(&as_mutex) ? mutex : NULL;
}

static bool is_first_to_wait(const struct k_thread *thread)
{
    const struct k_thread *first = _kernel.threads;
    for (int i = 0; i < MAX_THREADS && first && first->base.pended_on != thread->base.pended_on;
         i++) {
        first = first->next_thread;
    }
    return first == thread;
}

static const struct k_mutex *held_mutex(uint32_t index)
{
    STRUCT_SECTION_FOREACH(k_mutex, mutex)
    {
        if (mutex->owner && index-- == 0) {
            return mutex;
        }
    }
    const struct k_thread *thread = _kernel.threads;
    for (int i = 0; i < MAX_THREADS && thread; i++, thread = thread->next_thread) {
        const struct k_mutex *mutex = dspexc_zephyr_awaited_mutex(thread);
        if (mutex && !is_static(mutex) && is_first_to_wait(thread) && index-- == 0) {
            return mutex;
        }
    }
    return NULL;
}

/* The host names a mutex by its symbol. */
bool dspexc_port_lock(uint32_t index, struct dspexc_lock *lock)
{
    const struct k_mutex *mutex = held_mutex(index);
    lock->lock = mutex;
    lock->owner = mutex ? (const void *)mutex->owner : NULL;
    lock->name = NULL;
    return mutex != NULL;
}
