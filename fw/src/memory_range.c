#include "memory_range.h"
#include "stream.h"

void dspexc_range_queue(struct dspexc_core *core, uint32_t tag, uintptr_t start, uintptr_t end)
{
    struct dspexc_range *range = &core->pass.range;
    range->next = (uint32_t)start & ~3U;
    range->end = (uint32_t)(end + 3) & ~3U;
    range->tag = tag;
    range->faults = 0;
    range->is_guess = false;
}

/* Chunks are aligned, so an unreadable page costs no memory outside it. */
void dspexc_range_send_chunk(struct dspexc_core *core)
{
    struct dspexc_range *range = &core->pass.range;
    uintptr_t start = range->next;
    uint32_t size =
        core->pass.sink->chunk_bytes - (range->next & (core->pass.sink->chunk_bytes - 1));
    if (size > range->end - range->next) {
        size = range->end - range->next;
    }
    range->next += size;

    if (dspexc_port_readable(start, size)) {
        const volatile uint32_t *words = (const volatile uint32_t *)start;
        /* Fault before the unit is begun: storage cannot take back what it was given. */
        (void)words[0];
        (void)words[size / 4 - 1];
        dspexc_stream_unit(core, range->tag, start, words, size / 4);
    }
}
