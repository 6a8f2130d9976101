#include "saved_frame.h"
#include "panic_site.h"

#if DSPEXC_RTOS_PANICS

#define PS_EXCM 0x10U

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
        extension->site = dspexc_panic_site(panic, 0);
        extension->code = panic->code;
        extension->args[DSPEXC_PANIC_FILE] = DSPEXC_WORD_OF(panic->file);
        extension->args[DSPEXC_PANIC_LINE] = panic->line;
        extension->args[DSPEXC_PANIC_CONDITION] = DSPEXC_WORD_OF(panic->condition);
        extension->args[DSPEXC_PANIC_TEXT] = DSPEXC_WORD_OF(panic->text);
    }
}

#endif
