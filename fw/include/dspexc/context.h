/* The execution context: how the recorder knows what a core was running, and on which stack. */
#ifndef DSPEXC_CONTEXT_H
#define DSPEXC_CONTEXT_H

#include <stddef.h>
#include <stdint.h>

#include "dspexc/arch.h"
#include "dspexc/config.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DSPEXC_COMPONENT_ID(module, instance) ((uint32_t)(module) << 16 | (uint32_t)(instance))

/* Registers of a context that is not running. Its older windows must be on its stack. */
struct dspexc_registers {
    uint32_t pc, ps;
    uint32_t a[16];
};

/* One for each thread, and one for each interrupt stack. What changes is volatile, since the
 * compiler does not see the recorder read it. */
struct dspexc_context {
    uint32_t magic;
    volatile uint32_t component; /* what it is running now; 0 for none */
    uintptr_t stack_base;        /* the high end */
    uint32_t stack_size;
    const char *name;
    /* Optional, for backtraces of waiting and interrupted threads. NULL while it runs. */
    const struct dspexc_registers *volatile saved;
    /* Optional: for an interrupt's context, the one that it interrupted. */
    const struct dspexc_context *volatile interrupted;
};

/* `stack` is the stack's lowest address. The name must stay valid; 16 bytes of it are sent. */
void dspexc_context_init(struct dspexc_context *context, const char *name, void *stack,
                         size_t stack_size);

/* Optional: fills a stack that is not yet in use with a pattern, so that dumps show its peak. */
void dspexc_context_paint(const struct dspexc_context *context);

#if !DSPEXC_PORT_CONTEXT
/* Call this on every context switch. It sets THREADPTR. */
static inline void dspexc_context_switch(const struct dspexc_context *context)
{
    dspexc_arch_set_threadptr((uintptr_t)context - DSPEXC_CONTEXT_OFFSET);
}
#endif

#ifdef __cplusplus
}
#endif
#endif
