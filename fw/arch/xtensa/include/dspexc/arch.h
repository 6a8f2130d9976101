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

/* Stores `value` if the word holds `expected`, atomically on all cores. Returns what it held. */
DSPEXC_ARCH_INLINE uint32_t dspexc_arch_compare_and_swap(volatile void *word, uint32_t expected,
                                                         uint32_t value)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
#if DSPEXC_CORES > 1
    __asm__ volatile("wsr.scompare1 %2\n\ts32c1i %0, %1, 0"
                     : "+r"(value)
                     : "r"(word), "r"(expected)
                     : "memory");
#else
    uint32_t held = *(volatile uint32_t *)word;
    *(volatile uint32_t *)word = held == expected ? value : held;
    value = held;
#endif
    dspexc_arch_restore_interrupts(ps);
    return value;
}

/* Orders this core's memory accesses as other cores and the host see them. */
DSPEXC_ARCH_INLINE void dspexc_arch_barrier(void)
{
    __asm__ volatile("memw" : : : "memory");
}

#endif
