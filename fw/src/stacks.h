/* Describes an execution context in the stream. */
#ifndef DSPEXC_STACKS_H
#define DSPEXC_STACKS_H

#include "names.h"

enum dspexc_role {
    DSPEXC_ROLE_RECORDING = 1,
    DSPEXC_ROLE_INTERRUPTED,
    DSPEXC_ROLE_LISTED,
};

/* The raw words of a CONTEXT unit. It is built in the pass's payload, to spare the stack. */
struct dspexc_context_unit {
    uint32_t role, state, core;
    uint32_t component;
    uint32_t stack_base, stack_size, stack_unused;
    uint32_t waits_for;
    uint32_t name[DSPEXC_NAME_WORDS];
    uint32_t has_registers;
    struct dspexc_registers registers;
};

/* Starts a unit for a context that runs on this core; the caller may correct that. Returns NULL
 * when `context` is none. */
struct dspexc_context_unit *dspexc_context_unit_begin(struct dspexc_core *core,
                                                      enum dspexc_role role,
                                                      const struct dspexc_context *context);

/* Completes the unit and sends it, and then the context's stack if the unit has registers. */
void dspexc_context_unit_send(struct dspexc_core *core);

/* For a thread in a system call: sends the caller's registers, and has its stack sent. */
void dspexc_send_caller(struct dspexc_core *core);

#endif
