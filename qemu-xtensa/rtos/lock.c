#include "rtos.h"

static struct lock *volatile locks;

/* Only the master registers locks, while it boots. */
void lock_register(struct lock *lock)
{
    lock->next = locks;
    locks = lock;
}

void lock_take(struct lock *lock)
{
    struct thread *self = thread_self();
    uint32_t ps = board_mask();

    self->waits_for = lock;
    while (board_compare_and_swap(&lock->owner, 0, (uintptr_t)self)) {
        BOARD_DOZE(1); /* spares the machine that runs the emulator */
    }
    self->waits_for = NULL;
    board_unmask(ps);
}

void lock_release(struct lock *lock)
{
    RTOS_ASSERT(lock->owner == thread_self(), "not the owner of", lock->name);
    lock->owner = NULL;
}

bool dspexc_port_lock(uint32_t index, struct dspexc_lock *description)
{
    const struct lock *lock = locks;
    for (; lock && index; index--) {
        lock = lock->next;
    }
    if (lock) {
        const struct thread *owner = lock->owner;
        description->lock = lock;
        description->owner = owner ? owner->context : NULL;
        description->name = lock->name;
    }
    return lock != NULL;
}
