/* Where an RTOS's own fatal errors join a crash. */
#ifndef DSPEXC_RTOS_PANIC_H
#define DSPEXC_RTOS_PANIC_H

#include "core.h"

/* The enum dspexc_reason in a record's site, or 0 when it is not that of an RTOS's panic. */
uint32_t dspexc_rtos_panic_reason(uint32_t site);

/* What the extension's `args` hold. */
enum dspexc_panic_argument {
    DSPEXC_PANIC_FILE,
    DSPEXC_PANIC_LINE,
    DSPEXC_PANIC_CONDITION,
    DSPEXC_PANIC_TEXT,
};

/* After dspexc_enter(), puts its frame in place of the handler's own registers. */
void dspexc_saved_frame_apply(struct dspexc_core *core, bool is_first_fault);

/* Has one of the strings sent, if the crash is such an error. It may be nowhere but in RAM. */
void dspexc_rtos_panic_send(struct dspexc_core *core, enum dspexc_panic_argument string);

#endif
