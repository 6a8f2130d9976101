/* Completes the record and its extension after the entry code has saved the registers. */
#ifndef DSPEXC_RECORD_H
#define DSPEXC_RECORD_H

#include "core.h"

void dspexc_record_begin(struct dspexc_core *core);

/* These two follow pointers, and may fault. */
void dspexc_record_add_context(struct dspexc_core *core);
void dspexc_record_add_code(struct dspexc_core *core, uint32_t word);

/* Checks both with a CRC and steps to DATA_DUMP. Nothing but rec_state changes afterwards. */
void dspexc_record_seal(struct dspexc_core *core);

/* The register window and the stack pointer of the code that was stopped. */
uint32_t dspexc_record_window(const struct dspexc_core *core);
uint32_t dspexc_record_sp(const struct dspexc_core *core);

static inline const struct dspexc_context *dspexc_record_context(const struct dspexc_core *core)
{
    return (const void *)(uintptr_t)core->extension.context;
}

#endif
