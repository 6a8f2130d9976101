/* The recorder's port. dspexc_port_reset() is in devices.c, and the RTOS lists its threads itself.
 */
#include "board.h"

/* A host that is reading makes room within this many rounds; after them the core sleeps. */
#define SPIN_ROUNDS 2000

void (*board_clock_hooks[DSPEXC_CORES])(void);

static volatile bool master_is_signalled;

/* CCOUNT is the same on all the emulated cores. Each extends it to 64 bits by itself. */
static struct clock {
    uint32_t low, high;
} clocks[DSPEXC_CORES];

uint64_t dspexc_port_timestamp(void)
{
    uint32_t core = board_core();
    void (*hook)(void) = board_clock_hooks[core];
    if (hook) {
        board_clock_hooks[core] = NULL;
        hook();
    }

    struct clock *clock = &clocks[core];
    uint32_t low;
    __asm__ volatile("rsr.ccount %0" : "=r"(low));
    if (low < clock->low) {
        clock->high++;
    }
    clock->low = low;
    return (uint64_t)clock->high << 32 | low;
}

void dspexc_port_signal_master(void)
{
    master_is_signalled = true;
}

bool board_master_is_signalled(void)
{
    return master_is_signalled;
}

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

bool board_receive(struct dspexc_message *request)
{
    uint32_t primary = dspexc_window.downlink.primary;
    if (!(primary & DSPEXC_IPC_BUSY)) {
        return false;
    }
    dspexc_arch_barrier();
    request->primary = primary & ~DSPEXC_IPC_BUSY;
    request->extension = dspexc_window.downlink.extension;
    dspexc_arch_barrier();
    dspexc_window.downlink.primary = request->primary;
    return true;
}

void dspexc_port_wait(uint32_t round)
{
    if (round >= SPIN_ROUNDS) {
        BOARD_DOZE(2);
    }
}
