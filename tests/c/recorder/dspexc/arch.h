/* Stands in for the Xtensa header, so that the portable C runs on the build machine. */
#ifndef DSPEXC_ARCH_H
#define DSPEXC_ARCH_H

#include <stdint.h>

extern uint32_t simulated_core, simulated_ps;
extern uintptr_t simulated_threadptr;

#define DSPEXC_ARCH_TRAP(...) __builtin_trap()

static inline uint32_t dspexc_arch_core(void)
{
    return simulated_core;
}

static inline uintptr_t dspexc_arch_threadptr(void)
{
    return simulated_threadptr;
}

static inline void dspexc_arch_set_threadptr(uintptr_t value)
{
    simulated_threadptr = value;
}

static inline uint32_t dspexc_arch_mask_interrupts(void)
{
    uint32_t ps = simulated_ps;
    simulated_ps |= 15;
    return ps;
}

static inline void dspexc_arch_restore_interrupts(uint32_t ps)
{
    simulated_ps = ps;
}

static inline void dspexc_arch_barrier(void)
{
    __asm__ volatile("" : : : "memory");
}

#endif
