#include "record.h"
#include "crc32.h"
#include "words.h"

#define EXCCAUSE_ILLEGAL 0
#define EXCCAUSE_SOFTWARE 63
#define ERROR_CRASHED 0x0DEAD000U
#define PS_INTLEVEL 15U
#define WINDOW_HANDLERS_SIZE 0x180

__attribute__((weak)) bool dspexc_port_readable(uintptr_t address, uint32_t size)
{
    (void)address;
    (void)size;
    return true;
}

void dspexc_record_begin(struct dspexc_core *core)
{
    struct dspexc_extension *extension = &core->extension;
    volatile struct dspexc_record *record = core->record;

    extension->kind = core->entry.kind;
    extension->pc = core->entry.pc;
    extension->ps = core->entry.ps;
    extension->core = core->number;
    extension->valid = extension->stack_base = extension->stack_size = 0;
    record->version = 1 << 16;
    record->exec_ctx = record->stack_base = 0;

    if (extension->site && extension->kind == DSPEXC_KIND_EXCEPTION &&
        core->entry.exccause == EXCCAUSE_ILLEGAL) {
        extension->kind = extension->site & 1 ? DSPEXC_KIND_PANIC : DSPEXC_KIND_ASSERT;
        extension->site &= ~1U;
        extension->ps = (extension->ps & ~PS_INTLEVEL) | (core->panic_ps & PS_INTLEVEL);
        record->exccause = EXCCAUSE_SOFTWARE;
    }
}

bool dspexc_context_is_valid(const struct dspexc_context *context)
{
    uintptr_t address = (uintptr_t)context;
    return address && address % 4 == 0 && dspexc_port_readable(address, sizeof(*context)) &&
           context->magic == DSPEXC_CONTEXT_MAGIC && context->stack_size <= context->stack_base;
}

void dspexc_record_add_context(struct dspexc_core *core)
{
    const struct dspexc_context *context = dspexc_record_context(core);
    if (dspexc_context_is_valid(context)) {
        core->record->exec_ctx = context->component;
        core->record->stack_base = core->extension.stack_base = (uint32_t)context->stack_base;
        core->extension.stack_size = context->stack_size;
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
    return core->record->ar[(4 * dspexc_record_window(core) + 1) % DSPEXC_AR_COUNT];
}
