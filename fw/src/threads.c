/* The contexts that were interrupted, and every thread and lock that the RTOS lists. */
#include "record.h"
#include "stacks.h"

#if DSPEXC_THREADS

#define MAX_NESTING 8
#define MAX_LISTED 256

bool dspexc_section_interrupted(struct dspexc_core *core, uint32_t index)
{
    const struct dspexc_context *inner = core->pass.context;
    if (index == MAX_NESTING || !inner || !dspexc_context_is_valid(inner->interrupted)) {
        return false;
    }
    dspexc_context_unit_begin(core, DSPEXC_ROLE_INTERRUPTED);
    dspexc_context_unit_send(core, inner->interrupted);
    return true;
}

/* Two items for each thread: it is sent, and then checked for having run meanwhile. */
bool dspexc_section_threads(struct dspexc_core *core, uint32_t index)
{
    struct dspexc_pass *pass = &core->pass;
    const struct dspexc_context *sent = pass->context;
    struct dspexc_thread thread;

    pass->context = NULL;
    if (index % 2) {
        if (sent && (!dspexc_port_thread(index / 2, &thread) || thread.context != sent ||
                     thread.switches != pass->switches)) {
            dspexc_stream_unit(core, DSPEXC_TAG_MOVED, (uintptr_t)sent, NULL, 0);
        }
        return true;
    }

    if (index / 2 == MAX_LISTED || !dspexc_port_thread(index / 2, &thread)) {
        return false;
    }
    if ((thread.core == core->number || !dspexc_is_snapshot(core)) &&
        dspexc_context_is_valid(thread.context)) {
        struct dspexc_context_unit *unit = dspexc_context_unit_begin(core, DSPEXC_ROLE_LISTED);
        /* The RTOS may already count as asleep the thread that it is about to leave. */
        if (thread.context != dspexc_record_context(core)) {
            unit->state = thread.state;
        }
        unit->core = thread.core;
        unit->waits_for = (uint32_t)(uintptr_t)thread.waits_for;
        pass->switches = thread.switches;
        dspexc_context_unit_send(core, thread.context);
        if (!unit->has_registers) {
            pass->context = NULL;
        }
    }
    return true;
}

bool dspexc_section_locks(struct dspexc_core *core, uint32_t index)
{
    uint32_t *payload = core->pass.payload;
    struct dspexc_lock lock;

    if (index == MAX_LISTED || !dspexc_port_lock(index, &lock)) {
        return false;
    }
    payload[0] = (uint32_t)(uintptr_t)lock.owner;
    dspexc_copy_name(payload + 1, lock.name);
    dspexc_stream_unit(core, DSPEXC_TAG_LOCK, (uintptr_t)lock.lock, payload, 1 + DSPEXC_NAME_WORDS);
    return true;
}

#endif
