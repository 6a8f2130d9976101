/* An RTOS's own fatal errors travel in the fields of a panic: `site` is then a small number that no
 * item of the ELF has, and the arguments are the file, line, condition and text. */
#ifndef DSPEXC_PANIC_SITE_H
#define DSPEXC_PANIC_SITE_H

#include "core.h"

#define DSPEXC_FIRST_ITEM_ADDRESS 0x10000U
#define DSPEXC_WORD_OF(pointer) ((uint32_t)(uintptr_t)(pointer))

/* What the extension's `args` hold. */
enum dspexc_panic_argument {
    DSPEXC_PANIC_FILE,
    DSPEXC_PANIC_LINE,
    DSPEXC_PANIC_CONDITION,
    DSPEXC_PANIC_TEXT,
};

#if DSPEXC_RTOS_PANICS
/* Bits 15 to 8 count the frames that only report the error, and bits 7 to 4 give its reason. Bit 0
 * tells a panic from an assertion, as in every site. */
static inline uint32_t dspexc_panic_site(const struct dspexc_panic *panic, uint32_t more_frames)
{
    return (panic->own_frames + more_frames) % 256 << 8 | (uint32_t)panic->reason % 16 << 4 |
           (panic->reason != DSPEXC_REASON_ASSERTION);
}
#endif

/* The enum dspexc_reason in a record's site, or 0 when it is not that of an RTOS's panic. */
static inline uint32_t dspexc_panic_site_reason(uint32_t site)
{
    return site < DSPEXC_FIRST_ITEM_ADDRESS ? site >> 4 & 15 : 0;
}

#endif
