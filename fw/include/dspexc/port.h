/* What an integrator supplies.
 *
 * Vectors. Jump to these with a0 saved in the register named, and all else untouched:
 *
 *   dspexc_exception_entry         a0 in EXCSAVE1: user and kernel vectors, for every fatal cause
 *   dspexc_double_exception_entry  a0 in EXCSAVE2: the double exception vector
 *   dspexc_request_entry           a0 in the EXCSAVE of DSPEXC_REQUEST_LEVEL: that level's vector,
 *                                  once its source is acknowledged. It ends with the rfi.
 *
 * Start-up. THREADPTR is undefined after a reset, and the logger follows it. Each core sets it to
 * 0, or calls dspexc_context_switch(), before it first logs.
 *
 * Linking. Define the symbol dspexc_window (dspexc/window.h), and add the script dspexc.ld.
 *
 * Calls. Unless it says otherwise, each runs on a core that has crashed or been stopped, on the
 * recorder's small stack and with all interrupts masked. It must not block, take a lock, allocate
 * or rely on the RTOS. If one faults, the recorder goes on without it. */
#ifndef DSPEXC_PORT_H
#define DSPEXC_PORT_H

#include <stdbool.h>

#include "dspexc/context.h"
#include "dspexc/window.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A clock that all cores share, in ticks of DSPEXC_CLOCK_HZ. The logger calls it too, on the
 * caller's stack and with interrupts masked. */
uint64_t dspexc_port_timestamp(void);

/* Makes the master core call dspexc_ipc_poll() soon, as with an IDC interrupt. It does not wait. */
void dspexc_port_signal_master(void);

/* Sends a message to the host, or returns false at once when the uplink is still busy. It runs on
 * the master only: in dspexc_ipc_poll(), and in the recorder. */
bool dspexc_port_try_send(uint32_t primary, uint32_t extension);

/* Passes a little time while the core waits for the host. `round` counts from 0 in each wait, so a
 * port can return at once at first and sleep later. It may unmask DSPEXC_REQUEST_LEVEL. */
void dspexc_port_wait(uint32_t round);

/* Optional. Returns false for memory that must not be read, such as registers, or SRAM that hangs
 * the bus when powered down. A read that merely faults is safe. The default allows everything. */
bool dspexc_port_readable(uintptr_t address, uint32_t size);

#if DSPEXC_HAVE_RESET
/* Restarts every core. More than one core may call it at the same time. */
__attribute__((noreturn)) void dspexc_port_reset(void);
#endif

enum dspexc_thread_state {
    DSPEXC_THREAD_UNKNOWN,
    DSPEXC_THREAD_RUNNING,
    DSPEXC_THREAD_READY,
    DSPEXC_THREAD_SLEEPING,
    DSPEXC_THREAD_BLOCKED,
    DSPEXC_THREAD_ENDED,
};

#if DSPEXC_THREADS
struct dspexc_thread {
    const struct dspexc_context *context;
    enum dspexc_thread_state state;
    uint32_t core;
    const void *waits_for; /* a lock, or NULL */
    uint32_t switches;     /* changes whenever the thread is given a core */
};

struct dspexc_lock {
    const void *lock;
    const struct dspexc_context *owner; /* NULL when it is free */
    const char *name;
};

/* These describe entry `index` of the RTOS's list, or return false past its end. The other cores
 * are running meanwhile. At most 256 of each are asked for. */
bool dspexc_port_thread(uint32_t index, struct dspexc_thread *thread);
bool dspexc_port_lock(uint32_t index, struct dspexc_lock *lock);
#endif

#ifdef __cplusplus
}
#endif
#endif
