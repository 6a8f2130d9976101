/* The system calls through which threads in user mode reach the recorder. Not for applications. */
#ifndef DSPEXC_CALLS_H
#define DSPEXC_CALLS_H

#include <stdint.h>
#include <zephyr/kernel.h>

__syscall void dspexc_zephyr_log(uint32_t header, uint32_t a, uint32_t b, uint32_t c, uint32_t d);

/* Keeps `text` as a part (enum dspexc_zephyr_part) of the calling thread's assertion, unless it is
 * NULL. Returns the kernel's copy of that part, or NULL. */
__syscall const char *dspexc_zephyr_assertion(uint32_t part, const char *text);

#include <zephyr/syscalls/dspexc_calls.h>

#endif
