/* These take the place of Zephyr's user, double and debug vectors, and pass on to them all that is
 * not a crash. A vector has 56 bytes and one free register, so the sorting is done elsewhere. */
#include <xtensa/config/tie.h>

#include "dspexc/config.h"

#define CAUSE_SYSCALL 1
#define CAUSE_INTERRUPT 4
#define CAUSE_ALLOCA 5
#define CAUSE_ITLB_MISS 16
#define CAUSE_DTLB_MISS 24
#define CAUSE_DTLB_MULTIHIT 25
#define CAUSE_RING 26
#define CAUSE_COPROCESSOR_0 32
#define PS_EXCM_BIT 4
#define PTE_USER_BIT 5
#define PTE_INVALID 3 /* in bits 2 and 3 */
#define INSTRUCTIONS_PER_REQUEST_LOG2 19

/* Every TLB refill overwrites EXCVADDR, so it waits here. Zephyr uses the register only after a
 * double exception, and needs it to be 0 otherwise. */
#define KEPT_ADDRESS ZSR_DEPC_SAVE

.macro function name
    .global \name
    .type \name, @function
\name:
.endm

.macro move from, to
    rsr a0, \from
    wsr a0, \to
.endm

.macro keep_address
#ifdef CONFIG_XTENSA_MMU
    move excvaddr, KEPT_ADDRESS
#endif
.endm

.macro give_address to
#ifdef CONFIG_XTENSA_MMU
    movi a0, 0
    xsr a0, KEPT_ADDRESS
    wsr a0, \to
#endif
.endm

/* A vector has no literal pool, so its last jump carries its own. Label 9 starts it. */
.macro far_jump_at_9 target
    .align 4
8:  .word \target
9:  l32r a0, 8b
    jx a0
.endm

.macro jump target
    movi a0, \target
    jx a0
.endm

.macro if_cause cause, label
    rsr.exccause a0
    addi a0, a0, -(\cause)
    beqz a0, \label
.endm

    .section .UserExceptionVector.text, "ax", @progbits
function dspexc_zephyr_user_vector
    wsr a0, ZSR_A0SAVE
    rsr.exccause a0
    beqi a0, CAUSE_INTERRUPT, 1f
    beqi a0, CAUSE_ALLOCA, 1f
    beqi a0, CAUSE_SYSCALL, 1f
    keep_address
    j 9f
.Lpass_exception_on:
    give_address excvaddr
1:  rsr a0, ZSR_A0SAVE
    j _Level1RealVector
    far_jump_at_9 dspexc_zephyr_sort_exception
    .size dspexc_zephyr_user_vector, . - dspexc_zephyr_user_vector

    .section .DoubleExceptionVector.text, "ax", @progbits
function dspexc_zephyr_double_vector
    wsr a0, DSPEXC_SCRATCH_DOUBLE
    keep_address
    j 9f
#ifdef CONFIG_XTENSA_MMU
.Lpass_double_on:
    give_address excvaddr
    rsr a0, DSPEXC_SCRATCH_DOUBLE
    j _DoubleExceptionVector
    far_jump_at_9 dspexc_zephyr_sort_double
#else
    far_jump_at_9 dspexc_double_exception_entry
#endif
    .size dspexc_zephyr_double_vector, . - dspexc_zephyr_double_vector

#if DSPEXC_REQUEST_LEVEL
/* A `break` comes here for ever, as it would to Zephyr's vector, but can be recorded as a hang. */
.macro debug_vector level
function dspexc_zephyr_debug_vector
    wsr a0, DSPEXC_SCRATCH_REQUEST
    /* Come again soon when this finds a vector running. Its registers are in no order to unwind,
     * and a refill here would destroy its fault's address. */
    rsr.eps\level a0
    bbci a0, PS_EXCM_BIT, 9f
    movi a0, -100
    wsr.icount a0
    rsr a0, DSPEXC_SCRATCH_REQUEST
    rfi \level
    far_jump_at_9 dspexc_zephyr_request
    .size dspexc_zephyr_debug_vector, . - dspexc_zephyr_debug_vector
.endm

    .section .DebugExceptionVector.text, "ax", @progbits
    debug_vector DSPEXC_REQUEST_LEVEL
#endif

/* Goes to `survivable` when Zephyr can mend the fault. Its own handler would fault on the page
 * table for an address that has none, and the report would give the table's address. */
.macro sort_data_fault survivable
#ifdef CONFIG_XTENSA_MMU
#ifdef CONFIG_USERSPACE
    if_cause CAUSE_DTLB_MULTIHIT, \survivable
    if_cause CAUSE_RING, 1f
#endif
    if_cause CAUSE_DTLB_MISS, 2f
    j 3f
#ifdef CONFIG_USERSPACE
    /* The TLB may be out of date, and the page table allow what it has refused. */
1:  unless_page_table 3f
    move KEPT_ADDRESS, excvaddr
    load_page_entry
    bbsi a0, PTE_USER_BIT, \survivable
    j 3f
#endif
2:  unless_page_table 3f
    j \survivable
3:
#endif
.endm

/* PTEVADDR reads as the address of the entry that maps EXCVADDR. */
.macro load_page_entry
    rsync
    rsr.ptevaddr a0
    l32i a0, a0, 0
.endm

.macro unless_page_table label
    move KEPT_ADDRESS, excvaddr
    rsync
    move ptevaddr, excvaddr
    load_page_entry
    extui a0, a0, 2, 2
    beqi a0, PTE_INVALID, \label
.endm

    .section .text.dspexc_zephyr_vectors, "ax", @progbits
    .literal_position
    .align 4
function dspexc_zephyr_sort_exception
#ifdef CONFIG_XTENSA_LAZY_HIFI_SHARING
    if_cause CAUSE_COPROCESSOR_0 + XCHAL_CP_ID_AUDIOENGINELX, 6f
#endif
    sort_data_fault 6f
#ifdef CONFIG_XTENSA_MMU
    if_cause CAUSE_ITLB_MISS, 5f
#endif
4:  give_address DSPEXC_SCRATCH_ADDRESS
    jump dspexc_exception_entry
#ifdef CONFIG_XTENSA_MMU
5:  unless_page_table 4b
#endif
6:  jump .Lpass_exception_on
    .size dspexc_zephyr_sort_exception, . - dspexc_zephyr_sort_exception

#ifdef CONFIG_XTENSA_MMU
    .align 4
function dspexc_zephyr_sort_double
    sort_data_fault 6f
    give_address DSPEXC_SCRATCH_ADDRESS
    jump dspexc_double_exception_entry
6:  jump .Lpass_double_on
    .size dspexc_zephyr_sort_double, . - dspexc_zephyr_sort_double
#endif

#if DSPEXC_REQUEST_LEVEL
    .align 4
function dspexc_zephyr_request
    movi a0, -1
    slli a0, a0, INSTRUCTIONS_PER_REQUEST_LOG2
    wsr.icount a0
    isync
    jump dspexc_request_entry
    .size dspexc_zephyr_request, . - dspexc_zephyr_request
#endif
