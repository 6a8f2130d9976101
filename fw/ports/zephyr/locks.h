#ifndef DSPEXC_ZEPHYR_LOCKS_H
#define DSPEXC_ZEPHYR_LOCKS_H

#include <zephyr/kernel.h>

/* The mutex for which a thread waits; NULL when it waits for something else, or not at all. */
const struct k_mutex *dspexc_zephyr_awaited_mutex(const struct k_thread *thread);

#endif
