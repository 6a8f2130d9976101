/* A thread that is in a system call has two stacks: the kernel's, and then its own. */
#ifndef DSPEXC_SYSTEM_CALL_H
#define DSPEXC_SYSTEM_CALL_H

#include "core.h"

/* If `context` is in a system call, gives core->described the bounds of the kernel's stack, and
 * sets pass.in_system_call. `saved` is NULL for the code that the recorder has stopped. */
void dspexc_system_call_find(struct dspexc_core *core, const struct dspexc_context *context,
                             const struct dspexc_registers *saved);

#endif
