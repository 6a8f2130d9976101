/* For the glue between an RTOS and the recorder: its own fatal errors, and its saved frames. */
#ifndef DSPEXC_RTOS_H
#define DSPEXC_RTOS_H

#include <stdbool.h>

#include "dspexc/context.h"

#ifdef __cplusplus
extern "C" {
#endif

#if DSPEXC_RTOS_PANICS
enum dspexc_reason {
    DSPEXC_REASON_PANIC = 1,
    DSPEXC_REASON_OOPS,
    DSPEXC_REASON_ASSERTION,
    DSPEXC_REASON_STACK_CHECK,
    DSPEXC_REASON_UNHANDLED_INTERRUPT,
};

/* Leave out what is not known. Up to 256 bytes of each string are sent. */
struct dspexc_panic {
    enum dspexc_reason reason;
    uint32_t code;
    const char *file;
    uint32_t line;
    const char *condition;
    const char *text;
    /* How many of the innermost functions only report the error, up to 254. The report starts at
     * their caller. Inlined functions do not count. */
    uint32_t own_frames;
};

/* Records an error that the RTOS has found itself. It works in user mode too. */
__attribute__((noreturn)) void dspexc_rtos_panic(const struct dspexc_panic *panic);

/* The registers that an RTOS saved when it took an exception or a system call. */
struct dspexc_saved_frame {
    struct dspexc_registers registers;
    uint32_t exccause, excvaddr;
    uint32_t sar, lbeg, lend, lcount;
};

/* Records a crash from the RTOS's fatal handler, as it was in `frame`. `panic` is NULL for an
 * exception. Call it in privileged code. A fault inside the recorder must come back here too. */
__attribute__((noreturn)) void dspexc_enter(const struct dspexc_saved_frame *frame,
                                            const struct dspexc_panic *panic);
#endif

/* Visits the frames of the code that the recorder has stopped on this core, innermost first,
 * whether they are in registers or on the stack. A port can so find the frame that an interrupt
 * saved. It needs DSPEXC_THREADS, and works only in the calls that the recorder makes. */
struct dspexc_walk {
    uint32_t a[4]; /* a0 to a3 of the frame */
    uint32_t window_, live_;
};

void dspexc_walk_start(struct dspexc_walk *walk);

/* Moves to the caller, or returns false when there is none. A corrupt stack may loop for ever. */
bool dspexc_walk_next(struct dspexc_walk *walk);

#ifdef __cplusplus
}
#endif
#endif
