/* A pass: everything that a core sends about one crash, most useful first. */
#ifndef DSPEXC_PASS_H
#define DSPEXC_PASS_H

#include "stream.h"

void dspexc_pass_start(struct dspexc_core *core, const struct dspexc_sink *sink);

/* Leaves out the descriptor and the record, which the window holds anyway. */
void dspexc_pass_skip_header(struct dspexc_core *core);

/* Sends the next piece. Call it while core->pass.sink is set; `finished` then says whether the
 * pass reached its end. */
void dspexc_pass_advance(struct dspexc_core *core);

/* Notes that the last call of dspexc_pass_advance() faulted. */
void dspexc_pass_faulted(struct dspexc_core *core);

#endif
