/* What the recorder asks about the emulated core, under the names that a core's own toolchain uses.
 * It holds for both de233_fpu and dc233c. */
#ifndef BOARD_CORE_ISA_H
#define BOARD_CORE_ISA_H

#define XCHAL_HAVE_WINDOWED 1
#define XCHAL_NUM_AREGS 32
#define XCHAL_HAVE_LOOPS 1
#define XCHAL_HAVE_THREADPTR 1
#define XCHAL_HAVE_VECBASE 1
#define XCHAL_HAVE_PTP_MMU 1
#define XCHAL_HAVE_S32C1I 1
#define XCHAL_HAVE_MAC16 1
#define XCHAL_HAVE_BOOLEANS 0 /* dc233c has none, and the compiler uses none */
#define XCHAL_HAVE_NMI 1
#define XCHAL_NUM_INTLEVELS 6
#define XCHAL_NUM_IBREAK 2
#define XCHAL_NUM_DBREAK 2
#define XCHAL_WINDOW_VECTORS_VADDR 0x20000000

#endif
