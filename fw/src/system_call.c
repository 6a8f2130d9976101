#include "system_call.h"

#if DSPEXC_USER_MODE

#define PS_RING 0xC0U

void dspexc_system_call_find(struct dspexc_core *core, const struct dspexc_context *context,
                             uint32_t ps, uint32_t sp)
{
    struct dspexc_system_call *call = &core->system_call;
    core->pass.in_system_call = false;
    if (ps & PS_RING || !dspexc_port_system_call(context, sp, call)) {
        return;
    }

    /* The bounds change places: the thread's own are needed when its turn comes. */
    uintptr_t own_base = core->described.stack_base;
    uint32_t own_size = core->described.stack_size;
    core->described.stack_base = call->stack_base;
    core->described.stack_size = call->stack_size;
    call->stack_base = own_base;
    call->stack_size = own_size;
    core->pass.in_system_call = true;
}

#endif
