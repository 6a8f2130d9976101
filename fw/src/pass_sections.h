/* The sections of a pass. pass.c calls them in turn, and none of them calls back. */
#ifndef DSPEXC_PASS_SECTIONS_H
#define DSPEXC_PASS_SECTIONS_H

#include "stream.h"

/* Each sends its item `index`, or returns false when it has no more. */
bool dspexc_section_stack(struct dspexc_core *core, uint32_t index);
bool dspexc_section_interrupted(struct dspexc_core *core, uint32_t index);
bool dspexc_section_coprocessors(struct dspexc_core *core, uint32_t index);
bool dspexc_section_threads(struct dspexc_core *core, uint32_t index);
bool dspexc_section_locks(struct dspexc_core *core, uint32_t index);
bool dspexc_section_regions(struct dspexc_core *core, uint32_t index);
bool dspexc_section_pointed(struct dspexc_core *core, uint32_t index);
bool dspexc_section_audio(struct dspexc_core *core, uint32_t index);

/* The same for the modules that hold the recorded PC, or for those that do not. */
bool dspexc_section_modules(struct dspexc_core *core, uint32_t index, bool holding_pc);

/* Copies the registers that their section sends later. */
void dspexc_coprocessors_save(const struct dspexc_core *core);

#endif
