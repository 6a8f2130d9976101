/* Contexts and their stacks, first of all the one that was stopped. */
#include "stacks.h"
#include "record.h"
#include "words.h"

/* The caller's a0 to a3 are spilled to the 16 bytes below SP. */
#define BELOW_SP 16U
#define NOT_PAINTED 0xFFFFFFFFU

_Static_assert(sizeof(struct dspexc_context_unit) == sizeof(((struct dspexc_pass *)0)->payload),
               "a CONTEXT unit is the largest payload");

static uint32_t unused_bytes(uint32_t base, uint32_t size)
{
    uintptr_t limit = base - size;
    uint32_t unused = 0;
    if (size <= DSPEXC_MAX_STACK_BYTES && dspexc_port_readable(limit, size)) {
        while (unused < size &&
               *(const volatile uint32_t *)(limit + unused) == DSPEXC_STACK_PAINT) {
            unused += 4;
        }
    }
    return unused;
}

static bool is_on_stack(uint32_t sp, uint32_t base, uint32_t size)
{
    return size && base - sp <= size;
}

/* From just below SP towards the base, so that a cut loses the oldest frames. */
static void send_stack(struct dspexc_core *core, uint32_t tag, uint32_t sp, uint32_t base,
                       uint32_t size)
{
    bool is_guess = !is_on_stack(sp, base, size);
    uint32_t start = sp < BELOW_SP ? 0 : sp - BELOW_SP;
    uint32_t length = is_guess ? DSPEXC_UNKNOWN_STACK_BYTES : base - start;
    if (length > DSPEXC_MAX_STACK_BYTES) {
        length = DSPEXC_MAX_STACK_BYTES;
    }
    dspexc_pass_send_memory(core, tag, start, start + length);
    /* The save area of a stack that is just full lies outside it. */
    core->pass.range.is_guess = is_guess || start < base - size;
}

struct dspexc_context_unit *dspexc_context_unit_begin(struct dspexc_core *core,
                                                      enum dspexc_role role)
{
    struct dspexc_context_unit *unit = (struct dspexc_context_unit *)core->pass.payload;
    dspexc_fill_words(unit, 0, DSPEXC_WORDS_OF(*unit));
    unit->role = role;
    unit->state = DSPEXC_THREAD_RUNNING;
    unit->core = core->number;
    return unit;
}

void dspexc_context_unit_send(struct dspexc_core *core, const struct dspexc_context *context)
{
    struct dspexc_context_unit *unit = (struct dspexc_context_unit *)core->pass.payload;
    const struct dspexc_registers *saved = context->saved;

    core->pass.context = context;
    unit->component = context->component;
    unit->stack_base = (uint32_t)context->stack_base;
    unit->stack_size = context->stack_size;
    uint32_t unused = unused_bytes(unit->stack_base, unit->stack_size);
    unit->stack_unused = unused ? unused : NOT_PAINTED;
    dspexc_copy_name(unit->name, context->name);

    bool is_stopped = unit->role == DSPEXC_ROLE_INTERRUPTED || unit->state != DSPEXC_THREAD_RUNNING;
    if (DSPEXC_THREADS && is_stopped && saved &&
        dspexc_port_readable((uintptr_t)saved, sizeof(*saved))) {
        dspexc_copy_words(&unit->registers, saved, DSPEXC_WORDS_OF(*saved));
        unit->has_registers = 1;
        send_stack(core, DSPEXC_TAG_MEMORY, unit->registers.a[1], unit->stack_base,
                   unit->stack_size);
    }
    dspexc_stream_unit(core, DSPEXC_TAG_CONTEXT, (uintptr_t)context, unit, DSPEXC_WORDS_OF(*unit));
}

bool dspexc_section_stack(struct dspexc_core *core, uint32_t index)
{
    uint32_t sp = dspexc_record_sp(core);
    uint32_t base = core->extension.stack_base;
    uint32_t size = core->extension.stack_size;

    if (index == 0) {
        if (core->extension.valid & DSPEXC_VALID_CONTEXT) {
            dspexc_context_unit_begin(core, DSPEXC_ROLE_RECORDING);
            dspexc_context_unit_send(core, dspexc_record_context(core));
        }
    } else if (index == 1) {
        send_stack(core, LOGE_TAG_BOSD, sp, base, size);
    } else if (index == 2 && !is_on_stack(sp, base, size)) {
        /* SP has overflowed or is wild, but the older frames are still where they belong. */
        send_stack(core, DSPEXC_TAG_MEMORY, base - size + unused_bytes(base, size), base, size);
    } else {
        return false;
    }
    return true;
}
