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
#define CAUSE_SOFTWARE 63
#define DEBUGCAUSE_ICOUNT_BIT 0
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

#if XCHAL_HAVE_DEBUG
.macro debug_vector level
function dspexc_zephyr_debug_vector
    wsr.excsave\level a0
#if DSPEXC_REQUEST_LEVEL
    rsr.debugcause a0
    bbci a0, DEBUGCAUSE_ICOUNT_BIT, 9f
    /* Come again soon when this finds a vector running. Its registers are in no order to unwind,
     * and a refill here would destroy its fault's address. */
    rsr.eps\level a0
    bbci a0, PS_EXCM_BIT, 9f
    movi a0, -100
    wsr.icount a0
    rsr.excsave\level a0
    rfi \level
#else
    j 9f
#endif
    far_jump_at_9 dspexc_zephyr_sort_debug
    .size dspexc_zephyr_debug_vector, . - dspexc_zephyr_debug_vector
.endm

    .section .DebugExceptionVector.text, "ax", @progbits
    debug_vector XCHAL_DEBUGLEVEL
#endif

/* PTEVADDR reads as the address of the entry that maps EXCVADDR. */
.macro load_page_entry
    rsync
    rsr.ptevaddr a0
    l32i a0, a0, 0
.endm

/* Zephyr's own handler would fault on the page table for an address that has none, and the report
 * would give the table's address. */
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
#ifdef CONFIG_XTENSA_MMU
    if_cause CAUSE_DTLB_MISS, 2f
    if_cause CAUSE_ITLB_MISS, 2f
#ifdef CONFIG_USERSPACE
    if_cause CAUSE_DTLB_MULTIHIT, 6f
    if_cause CAUSE_RING, 3f
#endif
#endif
1:  give_address DSPEXC_SCRATCH_ADDRESS
    jump dspexc_exception_entry
#ifdef CONFIG_XTENSA_MMU
2:  unless_page_table 1b
    j 6f
    /* The TLB may be out of date, and the page table allow what it has refused. */
3:  unless_page_table 1b
    move KEPT_ADDRESS, excvaddr
    load_page_entry
    bbci a0, PTE_USER_BIT, 1b
#endif
6:  jump .Lpass_exception_on
    .size dspexc_zephyr_sort_exception, . - dspexc_zephyr_sort_exception

#ifdef CONFIG_XTENSA_MMU
/* A data TLB miss is the only double exception that Zephyr survives. */
    .align 4
function dspexc_zephyr_sort_double
    if_cause CAUSE_DTLB_MISS, 2f
1:  give_address DSPEXC_SCRATCH_ADDRESS
    jump dspexc_double_exception_entry
2:  unless_page_table 1b
    jump .Lpass_double_on
    .size dspexc_zephyr_sort_double, . - dspexc_zephyr_sort_double
#endif

#if XCHAL_HAVE_DEBUG
/* With no debugger to take it, a `break` is a crash: GCC makes one of __builtin_trap(). */
.macro enter_as_exception level
    move epc\level, epc1
    move excsave\level, DSPEXC_SCRATCH_EXCEPTION
    movi a0, CAUSE_SOFTWARE
    wsr.exccause a0
    rsr.eps\level a0
    bbsi a0, PS_EXCM_BIT, 2f
    addi a0, a0, 1 << PS_EXCM_BIT
2:  wsr.ps a0
    rsync
    jump dspexc_exception_entry
.endm

    .align 4
function dspexc_zephyr_sort_debug
#if DSPEXC_REQUEST_LEVEL
    rsr.debugcause a0
    bbci a0, DEBUGCAUSE_ICOUNT_BIT, 1f
    movi a0, -1
    slli a0, a0, INSTRUCTIONS_PER_REQUEST_LOG2
    wsr.icount a0
    isync
    jump dspexc_request_entry
#endif
1:  enter_as_exception XCHAL_DEBUGLEVEL
    .size dspexc_zephyr_sort_debug, . - dspexc_zephyr_sort_debug
#endif
