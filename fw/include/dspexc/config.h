/* Every setting, with its default; those that describe the core are in core_traits.h, and the
 * scratch registers in scratch.h. Override them with -D, or in a header named by
 * DSPEXC_CONFIG_FILE. The assembler reads these files too. */
#ifndef DSPEXC_CONFIG_H
#define DSPEXC_CONFIG_H

#ifdef DSPEXC_CONFIG_FILE
#include DSPEXC_CONFIG_FILE
#endif

#include "dspexc/core_traits.h"

/* Cores that record, 1 to 8. A core's number is the low three bits of its PRID. */
#ifndef DSPEXC_CORES
#define DSPEXC_CORES 4
#endif

/* The core that owns IPC with the host. */
#ifndef DSPEXC_MASTER_CORE
#define DSPEXC_MASTER_CORE 0
#endif

/* Ticks a second of dspexc_port_timestamp(). */
#ifndef DSPEXC_CLOCK_HZ
#define DSPEXC_CLOCK_HZ 38400000
#endif

/* Asks for the compact layout: the window then takes this many bytes, at least 4096, and the FIFOs
 * share what the records leave. With 0 it takes a little over 4 KiB and the FIFOs. */
#ifndef DSPEXC_WINDOW_SIZE
#define DSPEXC_WINDOW_SIZE 0
#endif

/* Bytes in each core's log FIFO, its two pointers included: a multiple of 4, at least 512. */
#if !defined(DSPEXC_FIFO_SIZE) && DSPEXC_WINDOW_SIZE
#define DSPEXC_FIFO_SIZE ((DSPEXC_WINDOW_SIZE - DSPEXC_COMPACT_OVERHEAD_) / DSPEXC_CORES / 4 * 4)
#elif !defined(DSPEXC_FIFO_SIZE)
#define DSPEXC_FIFO_SIZE 4096
#endif

/* Milliseconds after which a host that frees no room counts as gone. Without a host, new log
 * entries replace the oldest, and a crash leaves the top of its stack in the window. With 0 the
 * recorder only ever waits for a host, and a full FIFO drops new entries. */
#ifndef DSPEXC_HOST_PATIENCE_MS
#define DSPEXC_HOST_PATIENCE_MS 0
#endif

/* Log calls above this level are compiled out: 0 none, 1 error, 2 warning, 3 info, 4 debug. */
#ifndef DSPEXC_LOG_LEVEL
#define DSPEXC_LOG_LEVEL 4
#endif

/* Bytes in each core's recorder stack. The port's calls run on it too. */
#ifndef DSPEXC_STACK_SIZE
#define DSPEXC_STACK_SIZE 1024
#endif

/* The most bytes sent of any one stack, so that wrong bounds cannot make a dump endless. */
#ifndef DSPEXC_MAX_STACK_BYTES
#define DSPEXC_MAX_STACK_BYTES 0x100000
#endif

/* Bytes sent from SP upwards when the stack's bounds are unknown or SP is outside them. */
#ifndef DSPEXC_UNKNOWN_STACK_BYTES
#define DSPEXC_UNKNOWN_STACK_BYTES 4096
#endif

/* The word with which unused stack is filled, by dspexc_context_paint() or by the RTOS. */
#ifndef DSPEXC_STACK_PAINT
#define DSPEXC_STACK_PAINT 0xA5A5A5A5U
#endif

/* Bytes at the low end of each stack in which the RTOS keeps a mark of its own instead. */
#ifndef DSPEXC_STACK_MARK_BYTES
#define DSPEXC_STACK_MARK_BYTES 0
#endif

/* Where the struct dspexc_context lies, in bytes from THREADPTR. Not 0 when THREADPTR already
 * points at thread-local storage. */
#ifndef DSPEXC_CONTEXT_OFFSET
#define DSPEXC_CONTEXT_OFFSET 0
#endif

/* Whether the running context comes from dspexc_port_context(). The recorder then leaves THREADPTR
 * to the RTOS. */
#ifndef DSPEXC_PORT_CONTEXT
#define DSPEXC_PORT_CONTEXT (!DSPEXC_HAVE_THREADPTR)
#endif

/* Whether contexts are described by dspexc_port_describe(), for an RTOS whose threads have no room
 * for a struct dspexc_context. */
#ifndef DSPEXC_OPAQUE_CONTEXTS
#define DSPEXC_OPAQUE_CONTEXTS 0
#endif

/* Whether some threads run in user mode, and the port has dspexc_port_forward_log(). */
#ifndef DSPEXC_USER_MODE
#define DSPEXC_USER_MODE 0
#endif

/* Whether dspexc/rtos.h is there, through which an RTOS reports its own fatal errors. */
#ifndef DSPEXC_RTOS_PANICS
#define DSPEXC_RTOS_PANICS 0
#endif

/* Whether the port has dspexc_port_hand_over(). It needs DSPEXC_HOST_PATIENCE_MS. */
#ifndef DSPEXC_HAVE_HAND_OVER
#define DSPEXC_HAVE_HAND_OVER 0
#endif

/* Whether dumps hold the registers of each enabled coprocessor, such as HiFi or an FPU. It needs
 * the core's xtensa/config/tie.h and core.h. */
#ifndef DSPEXC_COPROCESSORS
#define DSPEXC_COPROCESSORS 0
#endif

/* The level of the interrupt in which a running core takes the host's requests, 2 to 7. It may be
 * the debug level or the NMI's. With 0 there is none, and hung or running cores cannot be
 * recorded. */
#ifndef DSPEXC_REQUEST_LEVEL
#define DSPEXC_REQUEST_LEVEL 0
#endif

/* Bit N says that the RTOS uses EPCN and EPSN for itself, as Zephyr does to switch contexts. A
 * request at such a level would crash it, so the build is refused. */
#ifndef DSPEXC_RTOS_LEVELS
#define DSPEXC_RTOS_LEVELS 0
#endif

/* Microseconds between those interrupts; or 0 when they are not periodic. The host only writes a
 * request; the port must then keep raising the interrupt for as long as it is pending. */
#ifndef DSPEXC_REQUEST_PERIOD_US
#define DSPEXC_REQUEST_PERIOD_US 0
#endif

/* Microseconds between a core's calls to dspexc_heartbeat(); 0 when it is not called. */
#ifndef DSPEXC_HEARTBEAT_PERIOD_US
#define DSPEXC_HEARTBEAT_PERIOD_US 0
#endif

/* How long a running core waits for room in its FIFO before it gives up a snapshot. */
#ifndef DSPEXC_SNAPSHOT_PATIENCE_MS
#define DSPEXC_SNAPSHOT_PATIENCE_MS 1000
#endif

/* Whether the port has dspexc_port_reset(). */
#ifndef DSPEXC_HAVE_RESET
#define DSPEXC_HAVE_RESET 0
#endif

/* Whether dumps hold interrupted contexts, and every thread and lock through dspexc_port_thread()
 * and dspexc_port_lock(). */
#ifndef DSPEXC_THREADS
#define DSPEXC_THREADS 0
#endif

/* How many memory regions can be registered. */
#ifndef DSPEXC_MAX_REGIONS
#define DSPEXC_MAX_REGIONS 0
#endif

/* How many loaded modules can be registered at a time. Each takes 52 bytes of RAM. */
#ifndef DSPEXC_MAX_MODULES
#define DSPEXC_MAX_MODULES 0
#endif

/* The most bytes that a crash's dump holds of the memory that its registers and top frame point at,
 * directly or through other pointers: a multiple of 128, up to 65536. It needs
 * dspexc_port_is_ram(). Each core takes 16 bytes of RAM for it, and 4 for every 128. */
#ifndef DSPEXC_POINTED_BYTES
#define DSPEXC_POINTED_BYTES 0
#endif

/* The least bytes that are taken from where each of those pointers points. */
#ifndef DSPEXC_POINTED_REACH
#define DSPEXC_POINTED_REACH 256
#endif

/* How many audio buffers can be registered at a time, up to 64. Each takes 60 bytes of RAM. */
#ifndef DSPEXC_MAX_AUDIO_BUFFERS
#define DSPEXC_MAX_AUDIO_BUFFERS 0
#endif

/* Whether dspexc_self_test() is there. It adds a few instructions to the exception entry. */
#ifndef DSPEXC_SELF_TEST
#define DSPEXC_SELF_TEST 0
#endif

/* Keeps the first crash in 256 bytes of section .noinit.dspexc, and can reboot after it. */
#ifndef DSPEXC_RETAINED
#define DSPEXC_RETAINED 0
#endif

/* Keeps a record of each boot in non-volatile memory. */
#ifndef DSPEXC_HISTORY
#define DSPEXC_HISTORY 0
#endif

/* Writes the dump stream to non-volatile memory. */
#ifndef DSPEXC_BLACKBOX
#define DSPEXC_BLACKBOX 0
#endif

/* The most pieces that the history or the blackbox may be made of. */
#ifndef DSPEXC_MAX_STORAGE_PIECES
#define DSPEXC_MAX_STORAGE_PIECES 4
#endif

/* How long a crashed core waits for another to finish with the devices before it takes them. */
#ifndef DSPEXC_STORAGE_PATIENCE_MS
#define DSPEXC_STORAGE_PATIENCE_MS 500
#endif

/* Seconds between writes of the last-alive time. */
#ifndef DSPEXC_HISTORY_ALIVE_S
#define DSPEXC_HISTORY_ALIVE_S 60
#endif

/* Not a setting: whether any of the three parts is on. */
#define DSPEXC_PERSIST (DSPEXC_RETAINED || DSPEXC_HISTORY || DSPEXC_BLACKBOX)

/* All of a compact window but its FIFOs. */
#define DSPEXC_COMPACT_OVERHEAD_ (208 + 472 * DSPEXC_CORES + (DSPEXC_PERSIST ? 1056 : 0))

#include "dspexc/scratch.h"

#if DSPEXC_CORES < 1 || DSPEXC_CORES > 8 || DSPEXC_MASTER_CORE >= DSPEXC_CORES
#error "DSPEXC_CORES must be 1 to 8, and DSPEXC_MASTER_CORE one of them"
#endif
#if DSPEXC_AR_COUNT != 32 && DSPEXC_AR_COUNT != 64
#error "DSPEXC_AR_COUNT must be 32 or 64"
#endif
#if DSPEXC_FIFO_SIZE < 512 || DSPEXC_FIFO_SIZE % 4
#error "DSPEXC_FIFO_SIZE must be a multiple of 4, and at least 512 to hold a record"
#endif
#if DSPEXC_WINDOW_SIZE &&                                                                          \
    (DSPEXC_WINDOW_SIZE < 4096 ||                                                                  \
     DSPEXC_WINDOW_SIZE < DSPEXC_COMPACT_OVERHEAD_ + DSPEXC_CORES * DSPEXC_FIFO_SIZE)
#error "DSPEXC_WINDOW_SIZE must be at least 4096, and have room for each core's FIFO"
#endif
#if DSPEXC_REQUEST_LEVEL == 1 || DSPEXC_REQUEST_LEVEL > DSPEXC_HIGHEST_LEVEL_
#error "DSPEXC_REQUEST_LEVEL must be 0, or an interrupt level from 2 up that this core has"
#endif
#if DSPEXC_REQUEST_LEVEL && (DSPEXC_RTOS_LEVELS >> DSPEXC_REQUEST_LEVEL & 1)
#error "the RTOS uses the registers of DSPEXC_REQUEST_LEVEL, and a request would crash it"
#endif
#if !DSPEXC_PORT_CONTEXT && (!DSPEXC_HAVE_THREADPTR || DSPEXC_OPAQUE_CONTEXTS)
#error "opaque contexts, and a core without THREADPTR, need DSPEXC_PORT_CONTEXT"
#endif
#if DSPEXC_HAVE_HAND_OVER && !DSPEXC_HOST_PATIENCE_MS
#error "DSPEXC_HAVE_HAND_OVER needs DSPEXC_HOST_PATIENCE_MS"
#endif
#if DSPEXC_POINTED_BYTES % 128 || DSPEXC_POINTED_BYTES > 65536 || DSPEXC_POINTED_REACH < 4
#error "DSPEXC_POINTED_BYTES must be a multiple of 128 up to 65536, with a reach of at least 4"
#endif
#if DSPEXC_MAX_AUDIO_BUFFERS > 64
#error "DSPEXC_MAX_AUDIO_BUFFERS must be at most 64"
#endif
#if DSPEXC_STACK_SIZE % 16
#error "DSPEXC_STACK_SIZE must be a multiple of 16"
#endif

#endif
