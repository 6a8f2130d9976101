/* What firmware calls. dspexc/port.h has what the recorder calls in turn. */
#ifndef DSPEXC_DSPEXC_H
#define DSPEXC_DSPEXC_H

#include <stdbool.h>
#include <stddef.h>

#include "dspexc/audio.h"
#include "dspexc/context.h"
#include "dspexc/log.h"
#include "dspexc/panic.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Sets up the window. Call it once in a boot, as soon as the window and .bss are ready and before
 * another core starts. Up to 20 bytes of the build id are kept. */
void dspexc_init(const void *build_id, size_t build_id_size);

/* The master core calls this when dspexc_port_signal_master() has signalled it, and before every
 * message that it sends. It returns true while no core has crashed. After that it returns false:
 * send nothing more, but call it again when the uplink has emptied, for Exception Caught to go. */
bool dspexc_ipc_poll(void);

/* Tells the host that this core makes progress. Call it from where a stuck thread would stop it,
 * such as the scheduler's loop, every DSPEXC_HEARTBEAT_PERIOD_US. */
void dspexc_heartbeat(void);

/* Call this last on a core that is about to be powered off, with interrupts masked, so that the
 * host does not take its silence for a failure. */
void dspexc_core_stopping(void);

#if DSPEXC_MAX_REGIONS
/* Adds memory to every dump. The name must stay valid; 16 bytes of it are sent. Calls must not
 * overlap. Returns false when DSPEXC_MAX_REGIONS are registered already. */
bool dspexc_region_register(const char *name, const void *start, size_t size);
#endif

#if DSPEXC_MAX_MODULES
/* Lists a loaded module in every dump, so that the host can find its ELF and place it. Call it
 * before the module first runs. `code` is where its first executable section now lies, and `size`
 * counts the bytes from there that lie as they do in its ELF. Up to 16 bytes of the name and 20 of
 * the build id are copied; the id's size may be 0. It replaces a module at the same address.
 * Returns false when DSPEXC_MAX_MODULES are registered already.
 *
 * Calls of these two must not overlap. A crash during either, on any core, lists the module whole
 * or not at all. */
bool dspexc_module_register(const char *name, const void *code, size_t size, const void *build_id,
                            size_t build_id_size);

/* Call this before the module's memory is used for anything else. An unknown address is ignored. */
void dspexc_module_unregister(const void *code);
#endif

#if DSPEXC_SELF_TEST
/* Checks a new port on the calling core. Call it from a thread that stays on that core, once
 * interrupts are running. It
 * returns NULL, or a sentence that says what is wrong. It raises an exception and a double
 * exception: if a vector does not lead to the recorder it cannot return, and a dump that the host
 * then captures names the vector. */
const char *dspexc_self_test(void);
#endif

#ifdef __cplusplus
}
#endif
#endif
