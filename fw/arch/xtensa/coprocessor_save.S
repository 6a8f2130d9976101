/* Stores a coprocessor's registers with the macros that come with the core. */
#include "macros.inc"

#if DSPEXC_COPROCESSORS

#include <xtensa/config/core.h>

/* A store macro may use the coprocessor's own registers as scratch, so the load follows. */
.macro store_if_asked number, size
    .if \size
    bnei a2, \number, 1f
    mov a8, a3
    xchal_cp\number\()_store a3, a4, a5, a6, a7
    xchal_cp\number\()_load a8, a4, a5, a6, a7
1:
    .endif
.endm

    .section .text.dspexc_coprocessor_store, "ax", @progbits

/* bool dspexc_coprocessor_store(uint32_t number, void *area). One that is off is left alone: it
 * may hold another thread's values, or have no power. */
function dspexc_coprocessor_store
    entry sp, 32
    rsr.cpenable a4
    bbs a4, a2, 2f
    movi a2, 0
    retw
2:  store_if_asked 0, XCHAL_CP0_SA_SIZE
    store_if_asked 1, XCHAL_CP1_SA_SIZE
    store_if_asked 2, XCHAL_CP2_SA_SIZE
    store_if_asked 3, XCHAL_CP3_SA_SIZE
    store_if_asked 4, XCHAL_CP4_SA_SIZE
    store_if_asked 5, XCHAL_CP5_SA_SIZE
    store_if_asked 6, XCHAL_CP6_SA_SIZE
    store_if_asked 7, XCHAL_CP7_SA_SIZE
    movi a2, 1
    retw
    .size dspexc_coprocessor_store, . - dspexc_coprocessor_store

#endif
