/* What the recorder's assembly files share. */
#include "core.h"
#include "offsets.h"

.macro function name
    .align 4
    .global \name
    .type \name, @function
\name:
.endm

/* These take a setting as the name of the special register. */
.macro read special, register
    rsr.\special \register
.endm

.macro write special, register
    wsr.\special \register
.endm

/* These two go through a3. */
.macro save special, base, offset
    rsr.\special a3
    s32i a3, \base, \offset
.endm

.macro restore special, base, offset
    l32i a3, \base, \offset
    wsr.\special a3
.endm

.macro keep action, base, specials:vararg
    .irp special, \specials
    \action \special, \base, .Lkept_offset
    .set .Lkept_offset, .Lkept_offset + 4
    .endr
.endm

/* Saves or restores what a fault overwrites on its way into the recorder, and what compiled code
 * may change, for the calls that return. */
.macro for_each_kept action, base, offset
    .set .Lkept_offset, \offset
    keep \action, \base, DSPEXC_SCRATCH_EXCEPTION, DSPEXC_SCRATCH_DOUBLE, epc1
#if DSPEXC_HAVE_MMU
    keep \action, \base, DSPEXC_SCRATCH_CAUSE, DSPEXC_SCRATCH_ADDRESS, DSPEXC_SCRATCH_PC
    keep \action, \base, DSPEXC_SCRATCH_A0
#endif
#if DSPEXC_FROM_CORE_(XCHAL_HAVE_S32C1I, 0)
    keep \action, \base, scompare1
#endif
#if DSPEXC_FROM_CORE_(XCHAL_HAVE_BOOLEANS, 0)
    keep \action, \base, br
#endif
#if DSPEXC_FROM_CORE_(XCHAL_HAVE_MAC16, 0)
    keep \action, \base, acclo, acchi
#endif
    keep \action, \base, depc, exccause, excvaddr
    .if .Lkept_offset - (\offset) > 4 * DSPEXC_KEPT_REGISTERS
    .error "DSPEXC_KEPT_REGISTERS is too small"
    .endif
.endm
