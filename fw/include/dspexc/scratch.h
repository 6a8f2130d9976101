/* The special registers that the entry code may overwrite. Include dspexc/config.h, not this file.
 *
 * Choose none in which the RTOS keeps something, such as its pointer to the core's data. A crash
 * leaves them changed. A snapshot and the self-test put them back, but for DSPEXC_SCRATCH_REQUEST,
 * which the port's own vector has overwritten. */
#ifndef DSPEXC_SCRATCH_H
#define DSPEXC_SCRATCH_H

/* Where the user and kernel vectors leave a0. */
#ifndef DSPEXC_SCRATCH_EXCEPTION
#define DSPEXC_SCRATCH_EXCEPTION excsave1
#endif

/* Where the double exception vector leaves a0. It must differ from the one above. */
#ifndef DSPEXC_SCRATCH_DOUBLE
#define DSPEXC_SCRATCH_DOUBLE excsave2
#endif

/* Where the vector of DSPEXC_REQUEST_LEVEL leaves a0: by default, in that level's EXCSAVE. */
#ifndef DSPEXC_SCRATCH_REQUEST
#define DSPEXC_SCRATCH_REQUEST DSPEXC_EXCSAVE_OF_(DSPEXC_REQUEST_LEVEL)
#endif
#define DSPEXC_EXCSAVE_OF_(level) DSPEXC_EXCSAVE_(level)
#define DSPEXC_EXCSAVE_(level) excsave##level

/* Under an MMU, even fetching the entry code may refill the TLB, which overwrites EXCVADDR. Where
 * that code is not always mapped, the vectors copy EXCVADDR to DSPEXC_SCRATCH_ADDRESS before they
 * jump, and this says so. */
#ifndef DSPEXC_VECTORS_TAKE_ADDRESS
#define DSPEXC_VECTORS_TAKE_ADDRESS 0
#endif

/* Under an MMU, four more hold EXCCAUSE, EXCVADDR, DEPC and a double exception's a0 until they are
 * in memory, so the handler of TLB misses must not use them. The defaults are the addresses of
 * hardware breakpoints, which no RTOS uses as scratch. A core that is not known to have two of
 * each kind makes do with ICOUNT, and leaves a0 where it is. */
#if DSPEXC_HAVE_MMU
#ifndef DSPEXC_SCRATCH_CAUSE
#define DSPEXC_SCRATCH_CAUSE ibreaka0
#endif
#ifndef DSPEXC_SCRATCH_ADDRESS
#define DSPEXC_SCRATCH_ADDRESS dbreaka0
#endif
#if DSPEXC_FROM_CORE_(XCHAL_NUM_IBREAK > 1 && XCHAL_NUM_DBREAK > 1, 0)
#define DSPEXC_SECOND_BREAKPOINT_(known, otherwise) known
#else
#define DSPEXC_SECOND_BREAKPOINT_(known, otherwise) otherwise
#endif
#ifndef DSPEXC_SCRATCH_PC
#define DSPEXC_SCRATCH_PC DSPEXC_SECOND_BREAKPOINT_(ibreaka1, icount)
#endif
#ifndef DSPEXC_SCRATCH_A0
#define DSPEXC_SCRATCH_A0 DSPEXC_SECOND_BREAKPOINT_(dbreaka1, DSPEXC_SCRATCH_DOUBLE)
#endif
#else
#define DSPEXC_SCRATCH_CAUSE exccause
#define DSPEXC_SCRATCH_ADDRESS excvaddr
#define DSPEXC_SCRATCH_PC depc
#define DSPEXC_SCRATCH_A0 DSPEXC_SCRATCH_DOUBLE
#endif

#endif
