/* Contexts and their stacks, first of all the one that was stopped. */
#include "stacks.h"
#include "contexts.h"
#include "memory_range.h"
#include "panic_site.h"
#include "pass_sections.h"
#include "record.h"
#include "system_call.h"
#include "words.h"

/* The caller's a0 to a3 are spilled to the 16 bytes below SP. */
#define BELOW_SP 16U
#define NOT_PAINTED 0xFFFFFFFFU
#define MAX_STRING_BYTES 256U

DSPEXC_REQUIRE(a_context_unit_is_the_largest_payload,
               sizeof(struct dspexc_context_unit) == sizeof(((struct dspexc_pass *)0)->payload));

static uint32_t unused_bytes(uint32_t base, uint32_t size)
{
    uintptr_t limit = base - size;
    uint32_t unused = DSPEXC_STACK_MARK_BYTES;
    if (size <= DSPEXC_MAX_STACK_BYTES && dspexc_port_readable(limit, size)) {
        while (unused < size &&
               *(const volatile uint32_t *)(limit + unused) == DSPEXC_STACK_PAINT) {
            unused += 4;
        }
    }
    return unused == DSPEXC_STACK_MARK_BYTES ? 0 : unused;
}

static bool is_on_stack(uint32_t sp, uint32_t base, uint32_t size)
{
    return size && base - sp <= size;
}

/* Has a stack sent from just below SP towards its base, so that a cut loses the oldest frames. */
static void send_stack(struct dspexc_core *core, uint32_t tag, uint32_t sp, uint32_t base,
                       uint32_t size)
{
    bool is_guess = !is_on_stack(sp, base, size);
    uint32_t start = sp < BELOW_SP ? 0 : sp - BELOW_SP;
    uint32_t length = is_guess ? DSPEXC_UNKNOWN_STACK_BYTES : base - start;
    if (length > DSPEXC_MAX_STACK_BYTES) {
        length = DSPEXC_MAX_STACK_BYTES;
    }
    dspexc_range_queue(core, tag, start, start + length);
    /* The save area of a stack that is just full lies outside it. */
    core->pass.range.is_guess = is_guess || start < base - size;
}

#if DSPEXC_USER_MODE
void dspexc_send_caller(struct dspexc_core *core)
{
    const struct dspexc_system_call *call = &core->system_call;
    dspexc_stream_unit(core, DSPEXC_TAG_CALLER, (uintptr_t)core->pass.context, &call->caller,
                       DSPEXC_WORDS_OF(call->caller));
    send_stack(core, DSPEXC_TAG_MEMORY, call->caller.a[1], (uint32_t)call->stack_base,
               call->stack_size);
}
#endif

struct dspexc_context_unit *dspexc_context_unit_begin(struct dspexc_core *core,
                                                      enum dspexc_role role,
                                                      const struct dspexc_context *context)
{
    struct dspexc_context_unit *unit = (struct dspexc_context_unit *)core->pass.payload;
    core->pass.context = NULL;
    if (!dspexc_context_read(context, &core->described)) {
        return NULL;
    }
    core->pass.context = context;
    dspexc_fill_words(unit, 0, DSPEXC_WORDS_OF(*unit));
    unit->role = role;
    unit->state = DSPEXC_THREAD_RUNNING;
    unit->core = core->number;
    return unit;
}

void dspexc_context_unit_send(struct dspexc_core *core)
{
    struct dspexc_context_unit *unit = (struct dspexc_context_unit *)core->pass.payload;
    const struct dspexc_context *described = &core->described;

#if DSPEXC_USER_MODE
    if (unit->has_registers) {
        dspexc_system_call_find(core, core->pass.context, unit->registers.ps, unit->registers.a[1]);
        core->pass.caller_pending = core->pass.in_system_call;
    } else if (core->pass.context == dspexc_record_context(core)) {
        dspexc_system_call_find(core, core->pass.context, core->extension.ps,
                                dspexc_record_sp(core));
        core->pass.caller_pending = false;
    }
#endif
    unit->component = described->component;
    unit->stack_base = (uint32_t)described->stack_base;
    unit->stack_size = described->stack_size;
    uint32_t unused = unused_bytes(unit->stack_base, unit->stack_size);
    unit->stack_unused = unused ? unused : NOT_PAINTED;
    dspexc_copy_name(unit->name, described->name);

    if (DSPEXC_THREADS && unit->has_registers) {
        send_stack(core, DSPEXC_TAG_MEMORY, unit->registers.a[1], unit->stack_base,
                   unit->stack_size);
    }
    dspexc_stream_unit(core, DSPEXC_TAG_CONTEXT, (uintptr_t)core->pass.context, unit,
                       DSPEXC_WORDS_OF(*unit));
}

#if DSPEXC_RTOS_PANICS
/* If the crash is an RTOS's panic, has one of its strings sent: it may be nowhere but in RAM. */
static void send_panic_string(struct dspexc_core *core, enum dspexc_panic_argument string)
{
    uintptr_t start = core->extension.args[string];
    if (!dspexc_panic_site_reason(core->extension.site) || !start) {
        return;
    }
    uintptr_t end = start;
    while (end - start < MAX_STRING_BYTES && dspexc_port_readable(end, 1) &&
           *(const volatile char *)end++) {
    }
    dspexc_range_queue(core, DSPEXC_TAG_MEMORY, start, end);
}
#endif

/* A panic's text goes before the stack. Its file and condition go after, as the ELF has them too.
 */
enum stack_item {
    ITEM_CONTEXT,
#if DSPEXC_RTOS_PANICS
    ITEM_TEXT,
#endif
    ITEM_STACK,
    ITEM_REAL_STACK,
#if DSPEXC_RTOS_PANICS
    ITEM_FILE,
    ITEM_CONDITION,
#endif
    STACK_ITEMS,
};

bool dspexc_section_stack(struct dspexc_core *core, uint32_t index)
{
    uint32_t sp = dspexc_record_sp(core);
    uint32_t base = core->extension.stack_base;
    uint32_t size = core->extension.stack_size;

    if (index == ITEM_CONTEXT) {
        if (core->extension.valid & DSPEXC_VALID_CONTEXT &&
            dspexc_context_unit_begin(core, DSPEXC_ROLE_RECORDING, dspexc_record_context(core))) {
            dspexc_context_unit_send(core);
        }
    } else if (index == ITEM_STACK) {
        send_stack(core, LOGE_TAG_BOSD, sp, base, size);
#if DSPEXC_USER_MODE
        core->pass.caller_pending = core->pass.in_system_call;
#endif
    } else if (index == ITEM_REAL_STACK && !is_on_stack(sp, base, size)) {
        /* SP has overflowed or is wild, but the older frames are still where they belong. */
        send_stack(core, DSPEXC_TAG_MEMORY, base - size + unused_bytes(base, size), base, size);
#if DSPEXC_RTOS_PANICS
    } else if (index == ITEM_TEXT) {
        send_panic_string(core, DSPEXC_PANIC_TEXT);
    } else if (index == ITEM_FILE) {
        send_panic_string(core, DSPEXC_PANIC_FILE);
    } else if (index == ITEM_CONDITION) {
        send_panic_string(core, DSPEXC_PANIC_CONDITION);
#endif
    }
    return index < STACK_ITEMS;
}
