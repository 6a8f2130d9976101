/* The course of a crash, from the saved registers to the parked core. A fault in here comes back
 * through the vector on a fresh stack, so all progress is kept in the state, and each stage is
 * counted before it is tried. */
#include "fifo.h"
#include "fifo_sink.h"
#include "host_wait.h"
#include "pass.h"
#include "pass_sections.h"
#include "persist.h"
#include "record.h"
#include "saved_frame.h"
#include "unattended.h"

/* With no host, the log keeps this much of the FIFO, and the preview gets the rest. */
#define LOG_SHARE_BYTES (DSPEXC_FIFO_BYTES / 4)
#define HAND_OVER_AFTER_MS 100

enum stage {
#if DSPEXC_COPROCESSORS
    STAGE_COPROCESSORS, /* before any call into the port, whose code may use them */
#endif
    STAGE_TIME,
    STAGE_CONTEXT,
    STAGE_CODE, /* one for each word of mem_epc */
    STAGE_SEAL = STAGE_CODE + 4,
    STAGE_SIGNAL,
#if DSPEXC_PERSIST
    STAGE_PERSIST_RECORD,
    STAGE_PERSIST_HISTORY,
    STAGE_PERSIST_DUMP,
#endif
#if DSPEXC_HOST_PATIENCE_MS
    STAGE_PREVIEW,
    STAGE_AWAIT_HOST,
#endif
    STAGE_STREAM,
    STAGE_PARK,
};

static __attribute__((noinline)) void wait_between_units(struct dspexc_core *core, uint32_t round)
{
    dspexc_wait_for_host(core, round);
#if DSPEXC_PERSIST
    if (!core->in_service) {
        core->in_service = true;
        dspexc_persist_serve(core);
        core->in_service = false;
    }
#endif
}

/* For a core that has nothing to send until the host does something. */
static void wait_idle(struct dspexc_core *core, uint32_t round)
{
    wait_between_units(core, round);
#if DSPEXC_HAVE_HAND_OVER
    if (round == 0) {
        core->idle_since = core->time_low;
    }
    if (!core->handed_over &&
        (dspexc_clock_has_faulted(core) ||
         core->time_low - core->idle_since > DSPEXC_TICKS(HAND_OVER_AFTER_MS))) {
        core->handed_over = true;
        dspexc_port_hand_over();
        dspexc_arch_mask_interrupts();
    }
#endif
}

#if DSPEXC_HOST_PATIENCE_MS
static bool host_is_there(struct dspexc_core *core)
{
    return dspexc_host_is_there(&core->host, core->fifo, core->time_low) &&
           !dspexc_clock_has_faulted(core);
}

/* A preview is the start of the pass, cut to what fits in the FIFO. It is for a host that can only
 * look at the window. */
static void start_preview(struct dspexc_core *core)
{
    volatile struct dspexc_fifo *fifo = core->fifo;
    core->stage = STAGE_PREVIEW;
    if (!dspexc_fifo_is_pointer(fifo->write_ptr)) {
        /* The crash has overwritten it, and the unread log cannot be found any more. */
        fifo->write_ptr = dspexc_fifo_is_pointer(fifo->read_ptr) ? fifo->read_ptr : 0;
    }
    for (uint32_t round = 0; host_is_there(core) && fifo->read_ptr != fifo->write_ptr; round++) {
        wait_between_units(core, round);
    }
    core->stage = STAGE_STREAM;

    /* A host that has taken the whole log may have left since. A large FIFO then still gets the top
     * of the stack from the pass itself, but that waits where no hand-over can come. */
    if (core->replay_requested ||
        (host_is_there(core) && DSPEXC_FIFO_SIZE >= 4096 && !DSPEXC_HAVE_HAND_OVER)) {
        core->replay_requested = false;
        return;
    }
    dspexc_fifo_make_room(&core->host, fifo, DSPEXC_FIFO_BYTES - LOG_SHARE_BYTES);
    core->host.preview_room = dspexc_fifo_room(fifo, fifo->write_ptr);
    if (core->host.preview_room != 0) {
        dspexc_pass_start(core, &dspexc_preview_sink);
        dspexc_pass_skip_header(core);
        core->stage = STAGE_AWAIT_HOST;
    }
}

static void await_host(struct dspexc_core *core)
{
    core->stage = STAGE_AWAIT_HOST;
    for (uint32_t round = 0; !core->replay_requested && core->fifo->read_ptr == core->host.read_ptr;
         round++) {
        wait_idle(core, round);
    }
    core->replay_requested = false;
    core->stage = STAGE_STREAM;
}
#endif

static void park(struct dspexc_core *core)
{
    core->stage = STAGE_PARK;
    if (core->pass.finished) {
        dspexc_arch_barrier();
        core->record->rec_state = DSPEXC_STATE_COMPLETE;
    }
    for (uint32_t round = 0; !core->replay_requested; round++) {
        wait_idle(core, round);
    }
    core->replay_requested = false;
    core->stage = STAGE_STREAM;
}

static void run_stage(struct dspexc_core *core, uint32_t stage)
{
    if (stage == STAGE_TIME) {
        dspexc_read_clock(core);
#if DSPEXC_COPROCESSORS
    } else if (stage == STAGE_COPROCESSORS) {
        dspexc_coprocessors_save(core);
#endif
    } else if (stage == STAGE_CONTEXT) {
        dspexc_record_add_context(core);
    } else if (stage < STAGE_SEAL) {
        dspexc_record_add_code(core, stage - STAGE_CODE);
    } else if (stage == STAGE_SEAL) {
        dspexc_record_seal(core);
        if (dspexc_is_snapshot(core)) {
            core->stage = STAGE_STREAM;
        }
    } else if (stage == STAGE_SIGNAL) {
        dspexc_port_signal_master();
#if DSPEXC_PERSIST
    } else if (stage == STAGE_PERSIST_RECORD) {
        dspexc_persist_record(core);
    } else if (stage == STAGE_PERSIST_HISTORY) {
        dspexc_persist_history(core);
    } else if (stage == STAGE_PERSIST_DUMP) {
        dspexc_persist_dump(core);
#endif
#if DSPEXC_HOST_PATIENCE_MS
    } else if (stage == STAGE_PREVIEW) {
        start_preview(core);
    } else if (stage == STAGE_AWAIT_HOST) {
        await_host(core);
#endif
    } else if (stage == STAGE_STREAM) {
        dspexc_pass_start(core, &dspexc_fifo_sink);
#if DSPEXC_HAS_EXTRAS
        /* A snapshot holds up a healthy core, and a preview and the blackbox are short of room. */
        core->pass.with_extras = !dspexc_is_snapshot(core);
#endif
    } else {
        park(core);
    }
}

static inline __attribute__((always_inline)) bool is_done(const struct dspexc_core *core)
{
    return dspexc_is_snapshot(core) && core->stage >= STAGE_PARK;
}

static inline void flush_tlb(void)
{
#if DSPEXC_USER_MODE
    dspexc_port_flush_tlb();
#endif
}

void dspexc_recorder_run(struct dspexc_core *core, volatile struct dspexc_record *record)
{
    if (record) {
        core->record = record;
        core->number = dspexc_arch_core();
        core->control = &dspexc_window.controls[core->number];
        core->fifo = &dspexc_window.fifos[core->number];
        core->stage = 0;
        core->pass.sink = NULL;
        core->replay_requested = core->in_clock = core->in_notify = core->in_wait = false;
        dspexc_record_begin(core);
        if (DSPEXC_REQUEST_LEVEL && core->entry.kind >= DSPEXC_KIND_HANG) {
            uint32_t command = dspexc_take_request(core, core->entry.request);
            if (command != DSPEXC_COMMAND_SNAPSHOT && command != DSPEXC_COMMAND_HALT) {
                return;
            }
        }
        flush_tlb();
    } else {
#if DSPEXC_RTOS_PANICS
        dspexc_saved_frame_apply(core, false);
#endif
        if (core->pass.sink) {
            dspexc_pass_faulted(core);
        }
    }

    while (core->pass.sink || !is_done(core)) {
        if (core->pass.sink) {
#if DSPEXC_PERSIST
            for (uint32_t round = 0; dspexc_fifo_would_wait(core); round++) {
                wait_between_units(core, round);
            }
#endif
            dspexc_serve_host(core);
            dspexc_pass_advance(core);
        } else {
            uint32_t stage = core->stage++;
            dspexc_arch_barrier();
            run_stage(core, stage);
        }
    }
    flush_tlb();
}
