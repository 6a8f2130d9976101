/* The settings that describe the core. Include dspexc/config.h, not this file. Each comes from the
 * core's own core-isa.h where the toolchain has that. */
#ifndef DSPEXC_CORE_TRAITS_H
#define DSPEXC_CORE_TRAITS_H

#if defined(__XCC__)
#include <xtensa/config/core-isa.h>
#elif defined(__has_include)
#if __has_include(<xtensa/config/core-isa.h>)
#include <xtensa/config/core-isa.h>
#endif
#endif

/* A header without register windows is that of a toolchain made for another core. */
#if defined(XCHAL_HAVE_WINDOWED) && XCHAL_HAVE_WINDOWED
#define DSPEXC_FROM_CORE_(known, otherwise) known
#else
#define DSPEXC_FROM_CORE_(known, otherwise) otherwise
#endif

/* Physical address registers, 32 or 64. */
#ifndef DSPEXC_AR_COUNT
#define DSPEXC_AR_COUNT DSPEXC_FROM_CORE_(XCHAL_NUM_AREGS, 64)
#endif

/* Whether the core has LBEG, LEND and LCOUNT. */
#ifndef DSPEXC_HAVE_LOOPS
#define DSPEXC_HAVE_LOOPS DSPEXC_FROM_CORE_(XCHAL_HAVE_LOOPS, 1)
#endif

/* Whether the core has THREADPTR. */
#ifndef DSPEXC_HAVE_THREADPTR
#define DSPEXC_HAVE_THREADPTR DSPEXC_FROM_CORE_(XCHAL_HAVE_THREADPTR, 1)
#endif

/* Whether the core has VECBASE. */
#ifndef DSPEXC_HAVE_VECBASE
#define DSPEXC_HAVE_VECBASE DSPEXC_FROM_CORE_(XCHAL_HAVE_VECBASE, 1)
#endif

/* Without VECBASE, the address of the window vectors. */
#ifndef DSPEXC_WINDOW_VECTORS
#define DSPEXC_WINDOW_VECTORS XCHAL_WINDOW_VECTORS_VADDR
#endif

/* Whether the core has an MMU that refills its TLB. */
#ifndef DSPEXC_HAVE_MMU
#define DSPEXC_HAVE_MMU DSPEXC_FROM_CORE_(XCHAL_HAVE_PTP_MMU, 1)
#endif

/* Whether DSPEXC_REQUEST_LEVEL is the NMI's. */
#ifndef DSPEXC_REQUEST_IS_NMI
#define DSPEXC_REQUEST_IS_NMI (DSPEXC_REQUEST_LEVEL > DSPEXC_FROM_CORE_(XCHAL_NUM_INTLEVELS, 6))
#endif

#define DSPEXC_HIGHEST_LEVEL_ DSPEXC_FROM_CORE_((XCHAL_NUM_INTLEVELS + XCHAL_HAVE_NMI), 7)

#endif
