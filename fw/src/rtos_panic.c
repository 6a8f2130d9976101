/* The two ways in for an RTOS's own fatal errors. */
#include "panic_site.h"

#if DSPEXC_RTOS_PANICS

__attribute__((noreturn)) void dspexc_spill_and_enter(void);

__attribute__((noinline)) void dspexc_rtos_panic(const struct dspexc_panic *panic)
{
    DSPEXC_TRAP_(dspexc_panic_site(panic, 1), panic->code, DSPEXC_WORD_OF(panic->file), panic->line,
                 DSPEXC_WORD_OF(panic->condition), DSPEXC_WORD_OF(panic->text));
}

void dspexc_enter(const struct dspexc_saved_frame *frame, const struct dspexc_panic *panic)
{
    dspexc_arch_mask_interrupts();
    struct dspexc_core *core = dspexc_this_core();
    if (core->recording == DSPEXC_PROBING) {
        core->recording = 0; /* the self-test cannot be returned to from here */
    }
    core->saved_frame = frame;
    core->saved_panic = panic;
    dspexc_spill_and_enter();
}

#endif
