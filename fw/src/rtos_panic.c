/* An RTOS's own fatal errors. They travel in the fields of a panic: `site` is then a small number
 * that no item of the ELF has, and the arguments are the file, line, condition and text. */
#include "rtos_panic.h"
#include "memory_range.h"
#include "record.h"
#include "stream.h"

#if DSPEXC_RTOS_PANICS

#define FIRST_ITEM_ADDRESS 0x10000U
#define MAX_STRING_BYTES 256U
#define PS_EXCM 0x10U

#define WORD(pointer) ((uint32_t)(uintptr_t)(pointer))

__attribute__((noreturn)) void dspexc_spill_and_enter(void);

static uint32_t site_of(const struct dspexc_panic *panic, uint32_t more_frames)
{
    return (panic->own_frames + more_frames) % 256 << 8 | (uint32_t)panic->reason % 16 << 4 |
           (panic->reason != DSPEXC_REASON_ASSERTION);
}

uint32_t dspexc_rtos_panic_reason(uint32_t site)
{
    return site < FIRST_ITEM_ADDRESS ? site >> 4 & 15 : 0;
}

__attribute__((noinline)) void dspexc_rtos_panic(const struct dspexc_panic *panic)
{
    DSPEXC_TRAP_(site_of(panic, 1), panic->code, WORD(panic->file), panic->line,
                 WORD(panic->condition), WORD(panic->text));
}

void dspexc_enter(const struct dspexc_saved_frame *frame, const struct dspexc_panic *panic)
{
    dspexc_arch_mask_interrupts();
    struct dspexc_core *core = dspexc_this_core();
    if (core->recording == DSPEXC_PROBING) {
        core->recording = 0; /* the self-test cannot be returned to from here */
    }
    core->saved_frame = frame;
    core->saved_panic = panic;
    dspexc_spill_and_enter();
}

static void record_frame(struct dspexc_core *core, const struct dspexc_saved_frame *frame)
{
    volatile struct dspexc_record *record = core->record;
    struct dspexc_extension *extension = &core->extension;

    dspexc_fill_words(record->ar, 0, DSPEXC_AR_COUNT);
    dspexc_copy_words(record->ar, frame->registers.a, DSPEXC_WORDS_OF(frame->registers.a));
    record->windowbase = 0;
    record->windowstart = 1;
    record->epc_1 = frame->registers.pc;
    record->exccause = frame->exccause;
    record->excvaddr = frame->excvaddr;
    extension->sar = frame->sar;
    extension->lbeg = frame->lbeg;
    extension->lend = frame->lend;
    extension->lcount = frame->lcount;
    extension->valid |= DSPEXC_VALID_SAVED_FRAME;
}

void dspexc_saved_frame_apply(struct dspexc_core *core, bool is_first_fault)
{
    const struct dspexc_saved_frame *frame = core->saved_frame;
    const struct dspexc_panic *panic = core->saved_panic;
    if (!frame) {
        return;
    }
    core->saved_frame = NULL;
    core->entry.kind = DSPEXC_KIND_EXCEPTION; /* even if a spill to a bad stack has faulted since */
    core->entry.pc = frame->registers.pc;
    core->entry.ps = frame->registers.ps | PS_EXCM;
    core->entry.exccause = frame->exccause;
    core->entry.excvaddr = frame->excvaddr;
    if (!is_first_fault) {
        return;
    }
    record_frame(core, frame);
    if (panic) {
        struct dspexc_extension *extension = &core->extension;
        extension->site = site_of(panic, 0);
        extension->code = panic->code;
        extension->args[DSPEXC_PANIC_FILE] = WORD(panic->file);
        extension->args[DSPEXC_PANIC_LINE] = panic->line;
        extension->args[DSPEXC_PANIC_CONDITION] = WORD(panic->condition);
        extension->args[DSPEXC_PANIC_TEXT] = WORD(panic->text);
    }
}

void dspexc_rtos_panic_send(struct dspexc_core *core, enum dspexc_panic_argument string)
{
    uintptr_t start = core->extension.args[string];
    if (!dspexc_rtos_panic_reason(core->extension.site) || !start) {
        return;
    }
    uintptr_t end = start;
    while (end - start < MAX_STRING_BYTES && dspexc_port_readable(end, 1) &&
           *(const volatile char *)end++) {
    }
    dspexc_range_queue(core, DSPEXC_TAG_MEMORY, start, end);
}

#endif
