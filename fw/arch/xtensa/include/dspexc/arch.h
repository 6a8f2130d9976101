/* The few Xtensa instructions that the portable code needs. Not for use by applications. */
#ifndef DSPEXC_ARCH_H
#define DSPEXC_ARCH_H

#include <stdint.h>

#include "dspexc/config.h"

#define DSPEXC_ARCH_INLINE static inline __attribute__((always_inline))

#if defined(__clang__) || __GNUC__ * 100 + __GNUC_MINOR__ >= 405
#define DSPEXC_ARCH_UNREACHABLE() __builtin_unreachable()
#else
#define DSPEXC_ARCH_UNREACHABLE()                                                                  \
    for (;;) {                                                                                     \
    }
#endif

/* Tools that read this code for another processor know no a9. */
#ifdef __XTENSA__
#define DSPEXC_ARCH_IN(name) __asm__(name)
#else
#define DSPEXC_ARCH_IN(name)
#endif

/* Traps with a mark in a9 and six words in a10 to a15. That needs no memory and no privilege, so
 * it works in user mode. The words are all worked out first, since a call would overwrite those
 * registers. The last operand keeps the compiler from merging two traps and their lines. */
#define DSPEXC_ARCH_TRAP(mark, first, second, third, fourth, fifth, sixth)                         \
    do {                                                                                           \
        uint32_t dspexc_1_ = (first), dspexc_2_ = (second), dspexc_3_ = (third);                   \
        uint32_t dspexc_4_ = (fourth), dspexc_5_ = (fifth), dspexc_6_ = (sixth);                   \
        register uint32_t dspexc_a9_ DSPEXC_ARCH_IN("a9") = (mark);                                \
        register uint32_t dspexc_a10_ DSPEXC_ARCH_IN("a10") = dspexc_1_;                           \
        register uint32_t dspexc_a11_ DSPEXC_ARCH_IN("a11") = dspexc_2_;                           \
        register uint32_t dspexc_a12_ DSPEXC_ARCH_IN("a12") = dspexc_3_;                           \
        register uint32_t dspexc_a13_ DSPEXC_ARCH_IN("a13") = dspexc_4_;                           \
        register uint32_t dspexc_a14_ DSPEXC_ARCH_IN("a14") = dspexc_5_;                           \
        register uint32_t dspexc_a15_ DSPEXC_ARCH_IN("a15") = dspexc_6_;                           \
        __asm__ volatile("ill"                                                                     \
                         :                                                                         \
                         : "r"(dspexc_a9_), "r"(dspexc_a10_), "r"(dspexc_a11_), "r"(dspexc_a12_),  \
                           "r"(dspexc_a13_), "r"(dspexc_a14_), "r"(dspexc_a15_), "i"(__LINE__)     \
                         : "memory");                                                              \
        DSPEXC_ARCH_UNREACHABLE();                                                                 \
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
