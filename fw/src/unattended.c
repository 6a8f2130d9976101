#include "unattended.h"
#include "fifo.h"
#include "stream.h"

#if DSPEXC_HOST_PATIENCE_MS

#define PATIENCE_TICKS DSPEXC_TICKS(DSPEXC_HOST_PATIENCE_MS)
DSPEXC_REQUIRE(DSPEXC_HOST_PATIENCE_MS_is_not_too_long_for_this_clock, PATIENCE_TICKS <= INT32_MAX);

#define MARKER_BYTES (4 * DSPEXC_DROP_MARKER_WORDS)

bool dspexc_host_is_there(struct dspexc_host *host, const volatile struct dspexc_fifo *fifo,
                          uint32_t now)
{
    uint32_t read_ptr = fifo->read_ptr;
    if (read_ptr != host->read_ptr) {
        host->read_ptr = read_ptr;
        host->moved_at = now;
        host->is_there = true;
    } else if (now - host->moved_at > (uint32_t)PATIENCE_TICKS) {
        host->is_there = false;
    }
    return host->is_there;
}

static uint32_t advance(uint32_t pointer, uint32_t bytes)
{
    pointer += bytes;
    return pointer < DSPEXC_FIFO_BYTES ? pointer : pointer - DSPEXC_FIFO_BYTES;
}

static uint32_t word_at(const volatile struct dspexc_fifo *fifo, uint32_t entry, uint32_t index)
{
    return fifo->data[advance(entry, 4 * index) / 4];
}

/* Of the log entry at `entry`; or of a whole unit, which a snapshot may have left. */
static uint32_t size_at(const volatile struct dspexc_fifo *fifo, uint32_t entry)
{
    uint32_t header = word_at(fifo, entry, 0);
    if (dspexc_entry_file_id(header) != DSPEXC_FILE_ID_TAG) {
        return dspexc_entry_bytes(header);
    }
    bool has_check = word_at(fifo, entry, DSPEXC_ENTRY_HEADER_WORDS) != LOGE_TAG_EOCD;
    uint32_t raw_words = word_at(fifo, entry, DSPEXC_ENTRY_HEADER_WORDS + 1) & UINT16_MAX;
    return 4 * (has_check ? raw_words + DSPEXC_UNIT_OVERHEAD_WORDS : DSPEXC_TAG_WORDS);
}

void dspexc_fifo_make_room(struct dspexc_host *host, volatile struct dspexc_fifo *fifo,
                           uint32_t room)
{
    uint32_t head = fifo->write_ptr;
    uint32_t tail = host->read_ptr;
    if (!dspexc_fifo_is_pointer(head)) {
        return;
    }
    if (!dspexc_fifo_is_pointer(tail)) {
        /* No host will mend it, and the unread log cannot be found any more. */
        fifo->read_ptr = host->read_ptr = tail = head;
    }
    uint32_t used = advance(head, DSPEXC_FIFO_BYTES - tail);
    if (used + room < DSPEXC_FIFO_BYTES) {
        return;
    }

    uint32_t core = dspexc_arch_core();
    uint32_t marker[DSPEXC_DROP_MARKER_WORDS];
    uint32_t newly_lost = 0;
    uint32_t lost_before = 0;
    uint32_t last = tail;
    while (used && used + room + MARKER_BYTES >= DSPEXC_FIFO_BYTES) {
        uint32_t header = word_at(fifo, tail, 0);
        uint32_t file_id = dspexc_entry_file_id(header);
        if (file_id == DSPEXC_FILE_ID_DROPPED) {
            lost_before += word_at(fifo, tail, DSPEXC_ENTRY_HEADER_WORDS);
        } else if (file_id != DSPEXC_FILE_ID_TAG) {
            newly_lost++;
        }

        /* After a wild write the sizes mean nothing, and everything goes. */
        uint32_t size = size_at(fifo, tail);
        if (size > used || file_id == 0 || header >> 29 != (core & 3)) {
            size = used;
        }
        last = tail;
        tail = advance(tail, size);
        used -= size;
    }
    dspexc_drop_marker(marker, core, word_at(fifo, last, 2), word_at(fifo, last, 3),
                       lost_before + newly_lost);
    dspexc_window.controls[core].dropped += newly_lost;

    /* The count changes before the pointer, and that before the bytes, so that a host that is
     * copying them can tell. */
    dspexc_arch_barrier();
    fifo->read_ptr = tail;
    dspexc_arch_barrier();
    if (lost_before + newly_lost != 0) {
        tail = advance(tail, DSPEXC_FIFO_BYTES - MARKER_BYTES);
        dspexc_fifo_put(fifo, tail, marker, DSPEXC_DROP_MARKER_WORDS);
        dspexc_arch_barrier();
        fifo->read_ptr = tail;
    }
    host->read_ptr = tail;
}

#endif
