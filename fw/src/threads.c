/* The contexts that were interrupted, and every thread and lock that the RTOS lists. */
#include "pass_sections.h"
#include "record.h"
#include "stacks.h"

#if DSPEXC_THREADS

#define MAX_NESTING 8
#define MAX_LISTED 256

static void add_registers(const struct dspexc_core *core, struct dspexc_context_unit *unit)
{
    const struct dspexc_registers *saved = core->described.saved;
    if (!saved) {
        unit->has_registers = dspexc_port_registers(core->pass.context, &unit->registers);
    } else if (dspexc_port_readable((uintptr_t)saved, sizeof(*saved))) {
        dspexc_copy_words(&unit->registers, saved, DSPEXC_WORDS_OF(*saved));
        unit->has_registers = 1;
    }
}

bool dspexc_section_interrupted(struct dspexc_core *core, uint32_t index)
{
    if (index == MAX_NESTING || !core->pass.context) {
        return false;
    }
    struct dspexc_context_unit *unit =
        dspexc_context_unit_begin(core, DSPEXC_ROLE_INTERRUPTED, core->described.interrupted);
    if (unit) {
        add_registers(core, unit);
        dspexc_context_unit_send(core);
    }
    return unit != NULL;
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
    if (thread.core != core->number && dspexc_is_snapshot(core)) {
        return true;
    }
    struct dspexc_context_unit *unit =
        dspexc_context_unit_begin(core, DSPEXC_ROLE_LISTED, thread.context);
    if (unit) {
        /* The RTOS may already count as asleep the thread that it is about to leave. */
        if (thread.context != dspexc_record_context(core)) {
            unit->state = thread.state;
        }
        if (unit->state != DSPEXC_THREAD_RUNNING) {
            add_registers(core, unit);
        }
        unit->core = thread.core;
        unit->waits_for = (uint32_t)(uintptr_t)thread.waits_for;
        pass->switches = thread.switches;
        dspexc_context_unit_send(core);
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
