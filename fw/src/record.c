#include "record.h"
#include "contexts.h"
#include "crc32.h"
#include "saved_frame.h"
#include "system_call.h"
#include "words.h"

#define EXCCAUSE_ILLEGAL 0
#define EXCCAUSE_SOFTWARE 63
#define ERROR_CRASHED 0x0DEAD000U
#define TRAP_MARK_REGISTER 9 /* the site, the code and the arguments follow it */
#define WINDOW_HANDLERS_SIZE 0x180

static uint32_t address_register(const struct dspexc_core *core, uint32_t number)
{
    return core->record->ar[(4 * dspexc_record_window(core) + number) % DSPEXC_AR_COUNT];
}

/* The trap of an assertion or a panic carries its words in registers. */
static void take_words_of_trap(struct dspexc_core *core)
{
    if (core->entry.kind == DSPEXC_KIND_EXCEPTION && core->entry.exccause == EXCCAUSE_ILLEGAL &&
        address_register(core, TRAP_MARK_REGISTER) == DSPEXC_TRAP_MARK_) {
        uint32_t *words =
            (uint32_t *)&core->extension + offsetof(struct dspexc_extension, site) / 4;
        for (uint32_t i = 0; i < 6; i++) {
            words[i] = address_register(core, TRAP_MARK_REGISTER + 1 + i);
        }
    }
}

void dspexc_record_begin(struct dspexc_core *core)
{
    struct dspexc_extension *extension = &core->extension;
    volatile struct dspexc_record *record = core->record;

    extension->valid = DSPEXC_PORT_CONTEXT ? DSPEXC_VALID_PORT_CONTEXT : 0;
    extension->context = extension->stack_base = extension->stack_size = extension->site = 0;
#if DSPEXC_RTOS_PANICS
    dspexc_saved_frame_apply(core, true);
#endif
    extension->kind = core->entry.kind;
    extension->pc = core->entry.pc;
    extension->ps = core->entry.ps;
    extension->core = core->number;
    record->version = 1 << 16;
    record->exec_ctx = record->stack_base = 0;
    if (extension->kind == DSPEXC_KIND_DOUBLE_EXCEPTION) {
        /* A TLB refill in the entry code is a double exception too, and overwrites DEPC. */
        record->depc = extension->pc;
    }

    take_words_of_trap(core);
    if (extension->site) {
        extension->kind = extension->site & 1 ? DSPEXC_KIND_PANIC : DSPEXC_KIND_ASSERT;
        extension->site &= ~1U;
        record->exccause = EXCCAUSE_SOFTWARE;
    }
}

void dspexc_record_add_context(struct dspexc_core *core)
{
    const struct dspexc_context *context = dspexc_context_current();
    core->extension.context = (uint32_t)(uintptr_t)context;
    if (dspexc_context_read(context, &core->described)) {
#if DSPEXC_USER_MODE
        dspexc_system_call_find(core, context, core->extension.ps, dspexc_record_sp(core));
#endif
        core->record->exec_ctx = core->described.component;
        core->record->stack_base = core->extension.stack_base =
            (uint32_t)core->described.stack_base;
        core->extension.stack_size = core->described.stack_size;
        core->extension.valid |= DSPEXC_VALID_CONTEXT;
    }
}

void dspexc_record_add_code(struct dspexc_core *core, uint32_t word)
{
    uintptr_t address = (core->extension.pc & ~3U) + 4 * word - 4;
    if (dspexc_port_readable(address, 4)) {
        core->record->mem_epc[word] = *(const volatile uint32_t *)address;
        dspexc_arch_barrier();
        core->extension.valid |= 1U << word;
    }
}

void dspexc_record_seal(struct dspexc_core *core)
{
    volatile struct dspexc_record *record = core->record;
    struct dspexc_extension *extension = &core->extension;
    const uint32_t state_word = offsetof(struct dspexc_record, rec_state) / 4;

    record->timestamp_low = core->time_low;
    record->timestamp_high = core->time_high;

    /* The CRC takes rec_state as 0. */
    const uint32_t zero = 0;
    uint32_t crc = dspexc_crc32(dspexc_crc32(0, record, state_word), &zero, 1);
    crc = dspexc_crc32(crc, &record->exec_ctx, DSPEXC_WORDS_OF(*record) - state_word - 1);
    extension->crc = dspexc_crc32(crc, extension, DSPEXC_WORDS_OF(*extension) - 1);

    if (!dspexc_is_snapshot(core)) {
        dspexc_copy_words(&dspexc_window.extensions[core->number], extension,
                          DSPEXC_WORDS_OF(*extension));
        dspexc_window.last_error = ERROR_CRASHED + extension->kind;
    }
    dspexc_arch_barrier();
    record->rec_state = DSPEXC_STATE_DATA_DUMP;
}

uint32_t dspexc_record_window(const struct dspexc_core *core)
{
    const struct dspexc_extension *extension = &core->extension;
    /* A window handler runs in the window that it spills; PS.OWB has the one that matters. */
    return extension->pc - extension->vecbase < WINDOW_HANDLERS_SIZE ? extension->ps >> 8
                                                                     : core->record->windowbase;
}

uint32_t dspexc_record_sp(const struct dspexc_core *core)
{
    return address_register(core, 1);
}
