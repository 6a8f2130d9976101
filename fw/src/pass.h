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

/* Has the memory from `start` up to `end` sent before the pass goes on. */
void dspexc_pass_send_memory(struct dspexc_core *core, uint32_t tag, uintptr_t start,
                             uintptr_t end);

/* The sections. Each sends its item `index`, or returns false when it has no more. */
bool dspexc_section_stack(struct dspexc_core *core, uint32_t index);
bool dspexc_section_interrupted(struct dspexc_core *core, uint32_t index);
bool dspexc_section_coprocessors(struct dspexc_core *core, uint32_t index);
bool dspexc_section_threads(struct dspexc_core *core, uint32_t index);
bool dspexc_section_locks(struct dspexc_core *core, uint32_t index);
bool dspexc_section_regions(struct dspexc_core *core, uint32_t index);

/* Copies the registers that their section sends later. */
void dspexc_coprocessors_save(const struct dspexc_core *core);

#define DSPEXC_NAME_WORDS 4

/* Copies a name from memory that is not trusted, padded with NUL. */
void dspexc_copy_name(uint32_t to[DSPEXC_NAME_WORDS], const char *name);

#endif
