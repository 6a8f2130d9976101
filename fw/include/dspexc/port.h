/* What an integrator supplies.
 *
 * Vectors. Jump to these with a0 saved in the register named (dspexc/scratch.h), and all else
 * untouched:
 *
 *   dspexc_exception_entry         DSPEXC_SCRATCH_EXCEPTION: user and kernel vectors, for every
 *                                  fatal cause
 *   dspexc_double_exception_entry  DSPEXC_SCRATCH_DOUBLE: the double exception vector
 *   dspexc_request_entry           DSPEXC_SCRATCH_REQUEST: the vector of DSPEXC_REQUEST_LEVEL,
 *                                  once its source is acknowledged. It ends with the rfi.
 *
 * Under an MMU the vectors go on serving TLB misses, the recorder's too. They load nothing from
 * memory before they jump, unless they use DSPEXC_VECTORS_TAKE_ADDRESS.
 *
 * Start-up. THREADPTR is undefined after a reset, and the logger follows it. Without
 * DSPEXC_PORT_CONTEXT, each core sets it to 0, or calls dspexc_context_switch(), before it logs.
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

#if DSPEXC_POINTED_BYTES
/* Returns true when all of this range is plain RAM that holds data, such as a heap, and may go into
 * a dump. The address is a guess: any word may look like a pointer. So never allow registers, or
 * SRAM that may be powered down. Most ranges are aligned blocks of 128 bytes. The default allows
 * nothing. */
bool dspexc_port_is_ram(uintptr_t address, uint32_t size);
#endif

/* Optional. Writes the data cache back, so that another core, or the next boot, sees this memory.
 * Other calls of the recorder make it too, on their caller's stack. The default does nothing. */
void dspexc_port_write_back(const volatile void *address, size_t size);

#if DSPEXC_PORT_CONTEXT
/* The context that runs on this core, or NULL. The logger calls it too. */
const struct dspexc_context *dspexc_port_context(void);
#endif

#if DSPEXC_OPAQUE_CONTEXTS
/* The port's pointers to contexts are then only names, such as the address of the RTOS's own
 * thread, and the recorder never follows them. This fills in the fields of `description`, which
 * start as 0, or returns false for a name that it does not know. The logger calls it too. */
bool dspexc_port_describe(const struct dspexc_context *context, struct dspexc_context *description);
#endif

#if DSPEXC_USER_MODE
/* Runs first in every log call, also in user mode. There it passes the words through a system call
 * to dspexc_log_forwarded(), and returns true. In privileged code it returns false. */
bool dspexc_port_forward_log(uint32_t header, uint32_t a, uint32_t b, uint32_t c, uint32_t d);

struct dspexc_system_call {
    uintptr_t stack_base; /* of the kernel's stack for this call */
    uint32_t stack_size;
    struct dspexc_registers caller;
};

/* Optional, for backtraces that lead from a system call back into its thread. Returns true when
 * `sp`, the thread's stack pointer, is on a stack that the kernel keeps for system calls. The
 * recorder asks only about privileged code, so a thread that has overflowed into it is no case. */
bool dspexc_port_system_call(const struct dspexc_context *context, uintptr_t sp,
                             struct dspexc_system_call *call);

/* Optional, for threads that have page tables of their own. Drops the data TLB's refilled entries.
 * It runs as a core enters the recorder and before it goes on, since the recorder reads every
 * thread's stack through the tables of one. The default does nothing. */
void dspexc_port_flush_tlb(void);
#endif

#if DSPEXC_HAVE_HAND_OVER
/* Runs the firmware's own handling of a crash, such as telling a kernel driver. It comes once,
 * when the dump is sent or the window holds what it can, and no host has done anything for a tenth
 * of a second. To come back from a handler that does not return, raise an exception. */
void dspexc_port_hand_over(void);
#endif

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

/* Optional. Gives the registers of a waiting or interrupted context whose `saved` is NULL. */
bool dspexc_port_registers(const struct dspexc_context *context,
                           struct dspexc_registers *registers);
#endif

#ifdef __cplusplus
}
#endif
#endif
