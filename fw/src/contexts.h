/* How the recorder learns about contexts: from THREADPTR and their own memory, or from the port. */
#ifndef DSPEXC_CONTEXTS_H
#define DSPEXC_CONTEXTS_H

#include "core.h"

/* The context that runs on this core, or NULL. */
static inline const struct dspexc_context *dspexc_context_current(void)
{
#if DSPEXC_PORT_CONTEXT
    return dspexc_port_context();
#else
    uintptr_t threadptr = dspexc_arch_threadptr();
    return threadptr ? (const void *)(threadptr + DSPEXC_CONTEXT_OFFSET) : NULL;
#endif
}

/* Copies a context's fields, or returns false when it is none. It may fault. */
bool dspexc_context_read(const struct dspexc_context *context, struct dspexc_context *copy);

#endif
