/* The clock, the doorbell, the cache and the reset. */
#include <zephyr/cache.h>
#include <zephyr/init.h>
#include <zephyr/kernel.h>
#include <zephyr/sys/reboot.h>

#include "dspexc/port.h"

uint64_t dspexc_port_timestamp(void)
{
#ifdef CONFIG_TIMER_HAS_64BIT_CYCLE_COUNTER
    return k_cycle_get_64();
#else
    /* A wrap is seen only if the clock is read in between: by the heartbeat, or by the timer below.
     */
    static uint64_t last[DSPEXC_CORES];
    uint64_t *now = &last[dspexc_arch_core()];
    *now += (uint32_t)(k_cycle_get_32() - (uint32_t)*now);
    return *now;
#endif
}

#if !defined(CONFIG_TIMER_HAS_64BIT_CYCLE_COUNTER) && !defined(CONFIG_DSPEXC_HEARTBEAT)
BUILD_ASSERT(DSPEXC_CORES == 1,
             "each core must read its 32-bit clock: set CONFIG_DSPEXC_HEARTBEAT=y");

static void read_clock(struct k_timer *timer)
{
    ARG_UNUSED(timer);
    uint32_t ps = dspexc_arch_mask_interrupts();
    dspexc_port_timestamp();
    dspexc_arch_restore_interrupts(ps);
}

static K_TIMER_DEFINE(wrap_timer, read_clock, NULL);

static int start_wrap_timer(void)
{
    k_timer_start(&wrap_timer, K_NO_WAIT, K_CYC(INT32_MAX));
    return 0;
}

SYS_INIT(start_wrap_timer, POST_KERNEL, 0);
#endif

/* The master's heartbeat thread polls. Without one, the host finds the record by itself. */
void dspexc_port_signal_master(void)
{
}

/* The doorbell in hardware belongs to the application. */
bool dspexc_port_try_send(uint32_t primary, uint32_t extension)
{
    if (dspexc_window.uplink.primary & DSPEXC_IPC_BUSY) {
        return false;
    }
    dspexc_window.uplink.extension = extension;
    dspexc_arch_barrier();
    dspexc_window.uplink.primary = primary | DSPEXC_IPC_BUSY;
    return true;
}

/* No interrupt is sure to end a sleep without entering the kernel, so the core spins. */
void dspexc_port_wait(uint32_t round)
{
    ARG_UNUSED(round);
}

void dspexc_port_write_back(const volatile void *address, size_t size)
{
    sys_cache_data_flush_range((void *)address, size);
}

#if defined(CONFIG_XTENSA_MMU) && defined(CONFIG_USERSPACE)
#include <xtensa_mmu_priv.h>

/* Seen from another memory domain, a user's stack is the kernel's. Zephyr does not survive such an
 * entry when that thread next spills its registers. */
void dspexc_port_flush_tlb(void)
{
    xtensa_dtlb_autorefill_invalidate();
}
#endif

#if DSPEXC_HAVE_RESET
void dspexc_port_reset(void)
{
    sys_reboot(SYS_REBOOT_COLD);
}
#endif
