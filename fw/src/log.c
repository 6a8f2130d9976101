#include "fifo.h"

#define LONGEST_ENTRY_BYTES (4 * (DSPEXC_ENTRY_HEADER_WORDS + 4))
#define DROP_MARKER_WORDS (DSPEXC_ENTRY_HEADER_WORDS + 1)

static inline __attribute__((always_inline)) uint32_t entry_bytes(uint32_t header)
{
    return 4 * (DSPEXC_ENTRY_HEADER_WORDS + 1 + (header & 3));
}

/* For an entry that wraps, may not fit, or follows dropped ones. `words` has room for a drop
 * marker, and then the entry. */
static __attribute__((noinline)) void write_carefully(uint32_t number, uint32_t *words)
{
    volatile struct dspexc_fifo *fifo = &dspexc_window.fifos[number];
    uint32_t *dropped = &dspexc_cores[number].state.dropped;
    const uint32_t *entry = words + DROP_MARKER_WORDS;
    const uint32_t *next = *dropped ? words : entry;
    const uint32_t *end = entry + entry_bytes(entry[0]) / 4;
    uint32_t head = fifo->write_ptr;

    if (dspexc_fifo_room(fifo, head) < 4 * (uint32_t)(end - next)) {
        ++*dropped;
        dspexc_window.controls[number].dropped++;
        return;
    }
    words[0] = dspexc_entry_header(number, DSPEXC_FILE_ID_DROPPED, 1 << 2);
    words[1] = 0;
    words[2] = entry[2];
    words[3] = entry[3];
    words[4] = *dropped;
    *dropped = 0;
    while (next < end) {
        head = dspexc_fifo_put(fifo, head, *next++);
    }
    dspexc_fifo_publish(fifo, head);
}

void dspexc_log_write_(uint32_t file_id, uint32_t line_and_length, uint32_t a, uint32_t b,
                       uint32_t c, uint32_t d)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    uint32_t number = dspexc_arch_core();
    volatile struct dspexc_fifo *fifo = &dspexc_window.fifos[number];
    uint32_t header = dspexc_entry_header(number, file_id, line_and_length);
    uint32_t head = fifo->write_ptr;

    /* With room for the longest entry before the wrap, it is built in place. */
    uint32_t aside[DROP_MARKER_WORDS + LONGEST_ENTRY_BYTES / 4];
    volatile uint32_t *entry = aside + DROP_MARKER_WORDS;
    if (head < DSPEXC_FIFO_BYTES - LONGEST_ENTRY_BYTES && dspexc_fifo_room(fifo, head) >= LONGEST_ENTRY_BYTES &&
        !dspexc_cores[number].state.dropped) {
        entry = (volatile uint32_t *)((volatile uint8_t *)fifo->data + head);
    }

    uintptr_t threadptr = dspexc_arch_threadptr();
    const struct dspexc_context *context = (const void *)(threadptr + DSPEXC_CONTEXT_OFFSET);
    entry[0] = header;
    entry[1] = threadptr ? context->component : 0;
    entry[4] = a;
    entry[5] = b;
    entry[6] = c;
    entry[7] = d;
    uint64_t now = dspexc_port_timestamp();
    entry[2] = (uint32_t)now;
    entry[3] = (uint32_t)(now >> 32);

    if (entry == aside + DROP_MARKER_WORDS) {
        write_carefully(number, aside);
    } else {
        dspexc_fifo_publish(fifo, head + entry_bytes(header));
    }
    dspexc_arch_restore_interrupts(ps);
}
