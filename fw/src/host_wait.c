#include "host_wait.h"
#include "persist.h"

__attribute__((noinline)) void dspexc_read_clock(struct dspexc_core *core)
{
    if (!dspexc_clock_has_faulted(core)) {
        core->in_clock = true;
        uint64_t now = dspexc_port_timestamp();
        core->time_low = (uint32_t)now;
        core->time_high = (uint32_t)(now >> 32);
        core->in_clock = false;
    }
}

void dspexc_serve_host(struct dspexc_core *core)
{
    dspexc_read_clock(core);
    if (core->number == DSPEXC_MASTER_CORE && !dspexc_is_snapshot(core) && !core->in_notify) {
        core->in_notify = true;
        dspexc_ipc_poll();
        core->in_notify = false;
    }
}

void dspexc_wait_for_host(struct dspexc_core *core, uint32_t round)
{
    dspexc_serve_host(core);
    if (!dspexc_is_snapshot(core)) {
        uint32_t request = core->control->request;
        if (request != core->control->ack &&
            dspexc_take_request(core, request) == DSPEXC_COMMAND_REPLAY) {
            core->replay_requested = true;
            return;
        }
    }
    if (!core->in_wait) {
        core->in_wait = true;
#if DSPEXC_PERSIST
        if (!dspexc_is_snapshot(core)) {
            dspexc_persist_wait(core);
        }
#endif
        dspexc_port_wait(round);
        dspexc_arch_mask_interrupts();
        core->in_wait = false;
    }
}
