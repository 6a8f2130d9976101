/* The registers that an RTOS's own handler saved before it called dspexc_enter(). */
#ifndef DSPEXC_SAVED_FRAME_H
#define DSPEXC_SAVED_FRAME_H

#include "core.h"

/* After dspexc_enter(), puts its frame in place of the handler's own registers. */
void dspexc_saved_frame_apply(struct dspexc_core *core, bool is_first_fault);

#endif
