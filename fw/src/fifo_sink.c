#include "fifo_sink.h"
#include "fifo.h"
#include "host_wait.h"

/* Two units fit where they can, so that the core fills one while the host reads the other. */
#define FITS(bytes) (2 * ((bytes) + 4 * DSPEXC_UNIT_OVERHEAD_WORDS) < DSPEXC_FIFO_BYTES)
#define CHUNK_BYTES (FITS(1024) ? 1024 : FITS(512) ? 512 : FITS(256) ? 256 : 128)

#define PATIENCE_TICKS DSPEXC_TICKS(DSPEXC_SNAPSHOT_PATIENCE_MS)
DSPEXC_REQUIRE(DSPEXC_SNAPSHOT_PATIENCE_MS_is_not_too_long_for_this_clock,
               !DSPEXC_REQUEST_LEVEL || PATIENCE_TICKS <= INT32_MAX);

#if DSPEXC_PERSIST
bool dspexc_fifo_would_wait(const struct dspexc_core *core)
{
    const volatile struct dspexc_fifo *fifo = core->fifo;
    uint32_t head = fifo->write_ptr;
    return core->pass.sink == &dspexc_fifo_sink && !dspexc_is_snapshot(core) &&
           !core->replay_requested && dspexc_fifo_is_pointer(head) &&
           dspexc_fifo_room(fifo, head) < CHUNK_BYTES + 4 * DSPEXC_UNIT_OVERHEAD_WORDS;
}
#endif

static bool begin(struct dspexc_core *core, uint32_t words)
{
    volatile struct dspexc_fifo *fifo = core->fifo;
    uint32_t since = core->time_low;

    core->log_limit = 0;
    for (uint32_t round = 0; !core->replay_requested; round++) {
        core->head = fifo->write_ptr;
        if (!dspexc_fifo_is_pointer(core->head)) {
            /* The crash has overwritten it, and the unread log cannot be found any more. */
            fifo->write_ptr = fifo->read_ptr;
        }
        if (dspexc_fifo_room(fifo, core->head) >= words * 4) {
            dspexc_arch_barrier();
            return true;
        }
        dspexc_wait_for_host(core, round);
        /* A healthy core must not be held up by a host that has gone away. */
        if (dspexc_is_snapshot(core) &&
            (dspexc_clock_has_faulted(core) || core->time_low - since > (uint32_t)PATIENCE_TICKS)) {
            break;
        }
    }
    return false;
}

static void put(struct dspexc_core *core, const uint32_t *words, uint32_t count)
{
    core->head = dspexc_fifo_put(core->fifo, core->head, words, count);
}

static void commit(struct dspexc_core *core)
{
    dspexc_fifo_publish(core->fifo, core->head);
}

const struct dspexc_sink dspexc_fifo_sink = {CHUNK_BYTES, begin, put, commit};

#if DSPEXC_HOST_PATIENCE_MS
static bool begin_preview(struct dspexc_core *core, uint32_t words)
{
    if (core->host.preview_room < 4 * words) {
        return false;
    }
    core->host.preview_room -= 4 * words;
    core->log_limit = 0;
    core->head = core->fifo->write_ptr;
    return dspexc_fifo_is_pointer(core->head);
}

/* Small units, so that little room is left over. */
const struct dspexc_sink dspexc_preview_sink = {DSPEXC_FIFO_SIZE < 1024 ? 128 : 256, begin_preview,
                                                put, commit};
#endif
