/* A core's log FIFO. Words are put after write_ptr, where the host does not look, and appear all
 * at once when it moves: whatever stops the writer, it leaves nothing broken. */
#ifndef DSPEXC_FIFO_H
#define DSPEXC_FIFO_H

#include "core.h"

#define DSPEXC_FIFO_BYTES (DSPEXC_FIFO_SIZE - 8U)
#define DSPEXC_ENTRY_HEADER_WORDS 4
#define DSPEXC_DROP_MARKER_WORDS (DSPEXC_ENTRY_HEADER_WORDS + 1)
#define DSPEXC_FILE_ID_DROPPED 0x1FFEU
#define DSPEXC_FILE_ID_TAG 0x1FFFU

/* The first word of an entry; `line_and_length` is line << 2 | entry_length. */
static inline uint32_t dspexc_entry_header(uint32_t core, uint32_t file_id,
                                           uint32_t line_and_length)
{
    return (core & 3) << 29 | file_id << 16 | line_and_length;
}

static inline uint32_t dspexc_entry_file_id(uint32_t header)
{
    return header >> 16 & DSPEXC_FILE_ID_TAG;
}

static inline __attribute__((always_inline)) uint32_t dspexc_entry_bytes(uint32_t header)
{
    return 4 * (DSPEXC_ENTRY_HEADER_WORDS + 1 + (header & 3));
}

/* The entry that stands for `count` lost ones. */
static inline void dspexc_drop_marker(uint32_t *marker, uint32_t core, uint32_t time_low,
                                      uint32_t time_high, uint32_t count)
{
    marker[0] = dspexc_entry_header(core, DSPEXC_FILE_ID_DROPPED, 1 << 2);
    marker[1] = 0;
    marker[2] = time_low;
    marker[3] = time_high;
    marker[4] = count;
}

static inline bool dspexc_fifo_is_pointer(uint32_t pointer)
{
    return pointer < DSPEXC_FIFO_BYTES && pointer % 4 == 0;
}

/* Free bytes after `head`. The host can write anything here: a wild pointer means none. */
uint32_t dspexc_fifo_room(const volatile struct dspexc_fifo *fifo, uint32_t head);

static inline void dspexc_fifo_publish(volatile struct dspexc_fifo *fifo, uint32_t head)
{
    dspexc_arch_barrier();
    fifo->write_ptr = head;
}

/* Returns the next `head`. */
uint32_t dspexc_fifo_put(volatile struct dspexc_fifo *fifo, uint32_t head, const uint32_t *words,
                         uint32_t count);

#endif
