#ifndef DSPEXC_PERSIST_SUMMARY_H
#define DSPEXC_PERSIST_SUMMARY_H

#include "core.h"
#include "parts.h"

/* Takes what matters most from the sealed record. It reads no other memory. */
void dspexc_summary_fill(struct dspexc_summary *summary, const struct dspexc_core *core);

/* Walks the register windows and then the stack. If that faults, the chain ends there. */
void dspexc_summary_add_chain(struct dspexc_summary *summary);

#endif
