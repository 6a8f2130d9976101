#include "contexts.h"
#include "fifo.h"
#include "unattended.h"

#define LONGEST_ENTRY_BYTES (4 * (DSPEXC_ENTRY_HEADER_WORDS + 4))

/* With no host, room is made for several entries at a time, so that most still take the fast path.
 */
#define ROOM_MADE_AT_ONCE (DSPEXC_FIFO_SIZE < 2048 ? 128 : 256)

static inline __attribute__((always_inline)) uint32_t current_component(void)
{
    const struct dspexc_context *context = dspexc_context_current();
#if DSPEXC_OPAQUE_CONTEXTS
    struct dspexc_context described;
    return dspexc_context_read(context, &described) ? described.component : 0;
#else
    return context ? context->component : 0;
#endif
}

/* For an entry that may wrap, may not fit, or follows dropped ones. `words` has room for a drop
 * marker, and then the entry. It also finds how far the next entries can be built in place. */
static __attribute__((noinline)) void
write_carefully(struct dspexc_core *core, volatile struct dspexc_fifo *fifo, uint32_t *words)
{
    const uint32_t *entry = words + DSPEXC_DROP_MARKER_WORDS;
    const uint32_t *next = core->dropped ? words : entry;
    uint32_t bytes = dspexc_entry_bytes(entry[0]) + 4 * (uint32_t)(entry - next);
    uint32_t head = fifo->write_ptr;
    uint32_t room = dspexc_fifo_room(fifo, head);

#if DSPEXC_HOST_PATIENCE_MS
    /* What a crashed core logs, as in a hand-over, must not push its dump out. */
    if (dspexc_window.records[dspexc_arch_core()].rec_state == DSPEXC_STATE_UNAVAILABLE &&
        !dspexc_host_is_there(&core->host, fifo, entry[2]) && room < bytes) {
        dspexc_fifo_make_room(&core->host, fifo, ROOM_MADE_AT_ONCE);
        room = dspexc_fifo_room(fifo, head);
    }
#endif
    if (room < bytes) {
        core->dropped++;
        dspexc_window.controls[dspexc_arch_core()].dropped++;
        return;
    }
    dspexc_drop_marker(words, entry[0] >> 29, entry[2], entry[3], core->dropped);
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
#if DSPEXC_USER_MODE
    if (dspexc_port_forward_log(dspexc_entry_header(0, file_id, line_and_length), a, b, c, d)) {
        return;
    }
#endif
    uint32_t ps = dspexc_arch_mask_interrupts();
    uint32_t number = dspexc_arch_core();
    struct dspexc_core *core = &dspexc_cores[number].state;
    volatile struct dspexc_fifo *fifo = &dspexc_window.fifos[number];
    DSPEXC_PIN(core);
    DSPEXC_PIN(fifo);
    uint32_t head = core->head;

    uint32_t aside[DSPEXC_DROP_MARKER_WORDS + LONGEST_ENTRY_BYTES / 4];
    volatile uint32_t *entry = aside + DSPEXC_DROP_MARKER_WORDS;
    if (head < core->log_limit) {
        entry = (volatile uint32_t *)((volatile uint8_t *)fifo->data + head);
        head += dspexc_entry_bytes(line_and_length);
    }

    entry[0] = dspexc_entry_header(number, file_id, line_and_length);
    entry[1] = current_component();
    entry[4] = a;
    entry[5] = b;
    entry[6] = c;
    entry[7] = d;
    uint64_t now = dspexc_port_timestamp();
    entry[2] = (uint32_t)now;
    entry[3] = (uint32_t)(now >> 32);

    if (entry != aside + DSPEXC_DROP_MARKER_WORDS) {
        core->head = head;
        dspexc_fifo_publish(fifo, head);
    } else {
        write_carefully(core, fifo, aside);
    }
    dspexc_arch_restore_interrupts(ps);
}

#if DSPEXC_USER_MODE
void dspexc_log_forwarded(uint32_t header, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    /* A thread must not be able to forge a tag, or an entry that a reader takes for damage. */
    uint32_t file_id = dspexc_entry_file_id(header);
    uint32_t line_and_length = header & UINT16_MAX;
    if (file_id != 0 && file_id < DSPEXC_FILE_ID_DROPPED && line_and_length >> 2 != 0) {
        dspexc_log_write_(file_id, line_and_length, a, b, c, d);
    }
}
#endif
