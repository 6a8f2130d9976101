/* Exception Caught. Only the master core runs this, so there is one notification without a lock. */
#include "core.h"

static bool notified;

static uint64_t time_of(const volatile struct dspexc_record *record)
{
    return (uint64_t)record->timestamp_high << 32 | record->timestamp_low;
}

bool dspexc_ipc_poll(void)
{
    uint32_t first = DSPEXC_CORES;
    uint64_t first_time = UINT64_MAX;

    for (uint32_t core = 0; core < DSPEXC_CORES; core++) {
        const volatile struct dspexc_record *record = &dspexc_window.records[core];
        DSPEXC_PIN(record);
        uint64_t time = record->rec_state >= DSPEXC_STATE_DATA_DUMP ? time_of(record) : UINT64_MAX;
        if (time < first_time) {
            first = core;
            first_time = time;
        }
    }
    if (first == DSPEXC_CORES) {
        return true;
    }

    /* Masked, so that the master cannot be halted, or crash in a handler, between the two. */
    uint32_t ps = dspexc_arch_mask_interrupts();
    if (!notified) {
        notified = dspexc_port_try_send(DSPEXC_IPC_EXCEPTION_CAUGHT, first);
    }
    dspexc_arch_restore_interrupts(ps);
    return false;
}
