#include "fifo.h"

#define LONGEST_ENTRY_WORDS (DSPEXC_ENTRY_HEADER_WORDS + 4)
#define DROP_MARKER_WORDS (DSPEXC_ENTRY_HEADER_WORDS + 1)

static inline __attribute__((always_inline)) uint32_t entry_bytes(uint32_t header)
{
    return 4 * (DSPEXC_ENTRY_HEADER_WORDS + 1 + (header & 3));
}

/* For an entry that wraps, may not fit, or follows dropped ones. */
static __attribute__((noinline)) void write_carefully(uint32_t number, const uint32_t *entry)
{
    volatile struct dspexc_fifo *fifo = &dspexc_window.fifos[number];
    struct dspexc_core *core = &dspexc_cores[number].state;
    uint32_t head = fifo->write_ptr;
    uint32_t bytes = entry_bytes(entry[0]);

    if (dspexc_fifo_room(fifo, head) < bytes + (core->dropped ? 4 * DROP_MARKER_WORDS : 0)) {
        core->dropped++;
        dspexc_window.controls[number].dropped++;
        return;
    }
    if (core->dropped) {
        const uint32_t marker[DROP_MARKER_WORDS] = {
            dspexc_entry_header(number, DSPEXC_FILE_ID_DROPPED, 1 << 2), 0, entry[2], entry[3],
            core->dropped};
        for (uint32_t i = 0; i < DROP_MARKER_WORDS; i++) {
            head = dspexc_fifo_put(fifo, head, marker[i]);
        }
        core->dropped = 0;
    }
    for (uint32_t i = 0; i < bytes / 4; i++) {
        head = dspexc_fifo_put(fifo, head, entry[i]);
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
    uint32_t aside[LONGEST_ENTRY_WORDS];
    volatile uint32_t *entry = aside;
    if (head < DSPEXC_FIFO_BYTES - sizeof(aside) && dspexc_fifo_room(fifo, head) >= sizeof(aside) &&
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

    if (entry == aside) {
        write_carefully(number, aside);
    } else {
        dspexc_fifo_publish(fifo, head + entry_bytes(header));
    }
    dspexc_arch_restore_interrupts(ps);
}
