/* A thread that is in a system call has two stacks: the kernel's, and then its own. */
#ifndef DSPEXC_SYSTEM_CALL_H
#define DSPEXC_SYSTEM_CALL_H

#include "core.h"

/* If `context` is in a system call, gives core->described the bounds of the kernel's stack, and
 * sets pass.in_system_call. `ps` and `sp` are the context's own. */
void dspexc_system_call_find(struct dspexc_core *core, const struct dspexc_context *context,
                             uint32_t ps, uint32_t sp);

#endif
