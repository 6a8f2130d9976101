/* Vectors that make every exception fatal, for firmware that has only the window vectors so far.
 *
 * PORT: firmware with vectors of its own keeps them, and adds only the jumps: after the causes that
 * it handles (interrupts, alloca, coprocessors), and before it touches the stack. */
#include "dspexc/config.h"

/* PORT: where your linker script puts this section, and XCHAL_*_VECOFS from core-isa.h. */
#define SECTION_OFFSET 0x180
#define KERNEL_VECTOR 0x300
#define USER_VECTOR 0x340
#define DOUBLE_VECTOR 0x3C0

    .section .vectors.exceptions, "ax", @progbits

    .org KERNEL_VECTOR - SECTION_OFFSET
    wsr a0, DSPEXC_SCRATCH_EXCEPTION
    j dspexc_exception_entry

    .org USER_VECTOR - SECTION_OFFSET
    wsr a0, DSPEXC_SCRATCH_EXCEPTION
    j dspexc_exception_entry

    .org DOUBLE_VECTOR - SECTION_OFFSET
    wsr a0, DSPEXC_SCRATCH_DOUBLE
    j dspexc_double_exception_entry
