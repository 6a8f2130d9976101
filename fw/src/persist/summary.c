#include "summary.h"

#if DSPEXC_RETAINED || DSPEXC_HISTORY

#include "record.h"

#include <stddef.h>

#define SEGMENT 0xC0000000U /* a return address has the size of its call here instead */

void dspexc_summary_fill(struct dspexc_summary *summary, const struct dspexc_core *core)
{
    const volatile struct dspexc_record *record = core->record;
    const struct dspexc_extension *extension = &core->extension;

    summary->error.kind = extension->kind;
    summary->error.core = core->number;
    summary->error.pc = extension->pc;
    summary->error.component = record->exec_ctx;
    dspexc_copy_words(&summary->error.site, &extension->site, 6); /* with code and args */
    summary->error.timestamp[0] = record->timestamp_low;
    summary->error.timestamp[1] = record->timestamp_high;

    summary->fault.exccause = record->exccause;
    summary->fault.excvaddr = record->excvaddr;
    summary->fault.epc_1 = record->epc_1;
    summary->fault.ps = extension->ps;
    summary->fault.sar = extension->sar;
    summary->fault.stack_base = extension->stack_base;
    summary->fault.stack_size = extension->stack_size;
    uint32_t first = 4 * dspexc_record_window(core);
    for (uint32_t i = 0; i < 16; i++) {
        summary->fault.a[i] = record->ar[(first + i) % DSPEXC_AR_COUNT];
    }
}

void dspexc_summary_add_chain(struct dspexc_summary *summary)
{
    const struct dspexc_fault_context *fault = &summary->fault;
    uint32_t *chain = summary->error.chain;
    uint32_t segment = summary->error.pc & SEGMENT;

    /* A call whose target could not be fetched has not rotated the window yet. */
    uint32_t call = fault->ps >> 16 & 3;
    if (summary->error.kind == DSPEXC_KIND_EXCEPTION && fault->excvaddr == summary->error.pc &&
        call != 0 && fault->a[4 * (size_t)call] >> 30 == call) {
        segment = (uint32_t)(uintptr_t)dspexc_summary_add_chain & SEGMENT;
        *chain++ = segment | (fault->a[4 * (size_t)call] & ~SEGMENT);
    }

    struct dspexc_walk walk;
    dspexc_walk_start(&walk);
    while ((walk.a[0] & SEGMENT) != 0 && chain != summary->error.chain + DSPEXC_CHAIN_LENGTH) {
        uint32_t sp = walk.a[1];
        *chain++ = segment | (walk.a[0] & ~SEGMENT);
        if (!dspexc_walk_next(&walk) || walk.a[1] <= sp) {
            return;
        }
    }
}

#endif
