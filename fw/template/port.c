/* The four calls that every port supplies. dspexc/port.h says where they run. */
#include "dspexc/port.h"

/* PORT: with more than one core, read a clock that they share. CCOUNT also wraps within minutes. */
uint64_t dspexc_port_timestamp(void)
{
    uint32_t ccount;
    __asm__ volatile("rsr.ccount %0" : "=r"(ccount));
    return ccount;
}

/* PORT: send the master an IDC message whose handler calls dspexc_ipc_poll(). Nothing is needed
 * here with one core, or when the master calls that regularly anyway. */
void dspexc_port_signal_master(void)
{
}

/* PORT: if there is a doorbell in hardware, ring it as well. dspexc reads the one in the window. */
bool dspexc_port_try_send(uint32_t primary, uint32_t extension)
{
    if (dspexc_window.uplink.primary & DSPEXC_IPC_BUSY) {
        return false;
    }
    dspexc_window.uplink.extension = extension;
    __asm__ volatile("memw" : : : "memory");
    dspexc_window.uplink.primary = primary | DSPEXC_IPC_BUSY;
    return true;
}

/* PORT: feed a watchdog here if it would cut a dump short. Returning at once is correct. */
void dspexc_port_wait(uint32_t round)
{
    (void)round;
}
