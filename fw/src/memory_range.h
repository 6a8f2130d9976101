/* The memory that a pass has yet to send. A section names it, and the pass sends it in chunks. */
#ifndef DSPEXC_MEMORY_RANGE_H
#define DSPEXC_MEMORY_RANGE_H

#include "core.h"

/* Has the memory from `start` up to `end` sent before the pass goes on. */
void dspexc_range_queue(struct dspexc_core *core, uint32_t tag, uintptr_t start, uintptr_t end);

/* Sends the next chunk of a range that is not empty. It may fault, and then skips that chunk. */
void dspexc_range_send_chunk(struct dspexc_core *core);

#endif
