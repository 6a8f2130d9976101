#include "fifo.h"

#define LONGEST_ENTRY_BYTES (4 * (DSPEXC_ENTRY_HEADER_WORDS + 4))
#define CORE_BITS (3U << 29)
#define DROP_MARKER_WORDS (DSPEXC_ENTRY_HEADER_WORDS + 1)

static inline __attribute__((always_inline)) uint32_t entry_bytes(uint32_t header)
{
    return 4 * (DSPEXC_ENTRY_HEADER_WORDS + 1 + (header & 3));
}

/* For an entry that may wrap, may not fit, or follows dropped ones. `words` has room for a drop
 * marker, and then the entry. It also finds how far the next entries can be built in place. */
static __attribute__((noinline)) void
write_carefully(struct dspexc_core *core, volatile struct dspexc_fifo *fifo, uint32_t *words)
{
    const uint32_t *entry = words + DROP_MARKER_WORDS;
    const uint32_t *next = core->dropped ? words : entry;
    uint32_t bytes = entry_bytes(entry[0]) + 4 * (uint32_t)(entry - next);
    uint32_t head = fifo->write_ptr;
    uint32_t room = dspexc_fifo_room(fifo, head);

    if (room < bytes) {
        core->dropped++;
        dspexc_window.controls[dspexc_arch_core()].dropped++;
        return;
    }
    words[0] = (entry[0] & CORE_BITS) | dspexc_entry_header(0, DSPEXC_FILE_ID_DROPPED, 1 << 2);
    words[1] = 0;
    words[2] = entry[2];
    words[3] = entry[3];
    words[4] = core->dropped;
    core->dropped = 0;
    head = dspexc_fifo_put(fifo, head, next, bytes / 4);
    room -= bytes;
    dspexc_fifo_publish(fifo, head);

    /* The host only ever adds room, so what is free now stays free. */
    uint32_t free_end = head + room < DSPEXC_FIFO_BYTES ? head + room : DSPEXC_FIFO_BYTES;
    core->head = head;
    core->log_limit = free_end < LONGEST_ENTRY_BYTES ? 0 : free_end - LONGEST_ENTRY_BYTES;
}

void dspexc_log_write_(uint32_t file_id, uint32_t line_and_length, uint32_t a, uint32_t b,
                       uint32_t c, uint32_t d)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    uint32_t number = dspexc_arch_core();
    struct dspexc_core *core = &dspexc_cores[number].state;
    volatile struct dspexc_fifo *fifo = &dspexc_window.fifos[number];
    DSPEXC_PIN(core);
    DSPEXC_PIN(fifo);
    uint32_t head = core->head;

    uint32_t aside[DROP_MARKER_WORDS + LONGEST_ENTRY_BYTES / 4];
    volatile uint32_t *entry = aside + DROP_MARKER_WORDS;
    if (head < core->log_limit) {
        entry = (volatile uint32_t *)((volatile uint8_t *)fifo->data + head);
        head += entry_bytes(line_and_length);
    }

    uintptr_t threadptr = dspexc_arch_threadptr();
    const struct dspexc_context *context = (const void *)(threadptr + DSPEXC_CONTEXT_OFFSET);
    entry[0] = dspexc_entry_header(number, file_id, line_and_length);
    entry[1] = threadptr ? context->component : 0;
    entry[4] = a;
    entry[5] = b;
    entry[6] = c;
    entry[7] = d;
    uint64_t now = dspexc_port_timestamp();
    entry[2] = (uint32_t)now;
    entry[3] = (uint32_t)(now >> 32);

    if (entry != aside + DROP_MARKER_WORDS) {
        core->head = head;
        dspexc_fifo_publish(fifo, head);
    } else {
        write_carefully(core, fifo, aside);
    }
    dspexc_arch_restore_interrupts(ps);
}
