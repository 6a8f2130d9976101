/* The few Xtensa instructions that the portable code needs. Not for use by applications. */
#ifndef DSPEXC_ARCH_H
#define DSPEXC_ARCH_H

#include <stdint.h>

#include "dspexc/config.h"

#define DSPEXC_ARCH_INLINE static inline __attribute__((always_inline))

/* The operand keeps the compiler from merging two traps, which would blur their lines. */
#define DSPEXC_ARCH_TRAP()                                                                         \
    do {                                                                                           \
        __asm__ volatile("ill" : : "i"(__LINE__) : "memory");                                      \
        __builtin_unreachable();                                                                   \
    } while (0)

DSPEXC_ARCH_INLINE uint32_t dspexc_arch_core(void)
{
    uint32_t prid = 0;
#if DSPEXC_CORES > 1
    __asm__ volatile("rsr.prid %0" : "=r"(prid));
#endif
    return prid & 7;
}

DSPEXC_ARCH_INLINE uintptr_t dspexc_arch_threadptr(void)
{
    uintptr_t value;
    __asm__ volatile("rur.threadptr %0" : "=r"(value));
    return value;
}

DSPEXC_ARCH_INLINE void dspexc_arch_set_threadptr(uintptr_t value)
{
    __asm__ volatile("wur.threadptr %0" : : "r"(value) : "memory");
}

/* Returns the PS to restore. */
DSPEXC_ARCH_INLINE uint32_t dspexc_arch_mask_interrupts(void)
{
    uint32_t ps;
    __asm__ volatile("rsil %0, 15" : "=r"(ps) : : "memory");
    return ps;
}

DSPEXC_ARCH_INLINE void dspexc_arch_restore_interrupts(uint32_t ps)
{
    __asm__ volatile("wsr.ps %0\n\trsync" : : "r"(ps) : "memory");
}

/* Orders this core's memory accesses as other cores and the host see them. */
DSPEXC_ARCH_INLINE void dspexc_arch_barrier(void)
{
    __asm__ volatile("memw" : : : "memory");
}

#endif
