/* The recorder's private state: one for each core, touched by no other. */
#ifndef DSPEXC_CORE_H
#define DSPEXC_CORE_H

#include "dspexc/window.h"

/* `recording` has this value while a core is in the recorder. It is not just nonzero, so that a
 * stray write is unlikely to make a first crash look like a fault inside the recorder. */
#define DSPEXC_RECORDING 0x6D
/* And this one while the self-test raises an exception that is to be passed over. */
#define DSPEXC_PROBING 0x53

/* The size of struct dspexc_core_area, as the assembler needs it. */
#define DSPEXC_KEPT_REGISTERS 16
#if DSPEXC_REQUEST_LEVEL
#define DSPEXC_SNAPSHOT_STATE_SIZE 416
#else
#define DSPEXC_SNAPSHOT_STATE_SIZE 0
#endif
#if DSPEXC_USER_MODE
#define DSPEXC_CORE_STATE_SIZE (640 + DSPEXC_SNAPSHOT_STATE_SIZE)
#else
#define DSPEXC_CORE_STATE_SIZE (560 + DSPEXC_SNAPSHOT_STATE_SIZE)
#endif
#define DSPEXC_CORE_SIZE (DSPEXC_STACK_SIZE + DSPEXC_CORE_STATE_SIZE)

#ifndef __ASSEMBLER__
#include "dspexc/dspexc.h"
#include "dspexc/port.h"
#include "dspexc/rtos.h"
#include "words.h"

#define DSPEXC_WORDS_OF(object) ((uint32_t)(sizeof(object) / 4))
#define DSPEXC_WINDOW_BYTES (DSPEXC_WINDOW_SIZE ? DSPEXC_WINDOW_SIZE : sizeof(dspexc_window))
#define DSPEXC_TICKS(milliseconds) ((uint64_t)DSPEXC_CLOCK_HZ * (milliseconds) / 1000)
#define DSPEXC_HAS_EXTRAS (DSPEXC_POINTED_BYTES || DSPEXC_MAX_AUDIO_BUFFERS)
#define DSPEXC_CONTEXT_MAGIC 0x54584344U

/* What the entry code latched; a fault inside the recorder overwrites it. */
struct dspexc_entry {
    uint32_t a[4];
    uint32_t kind, pc, ps, exccause, excvaddr;
    uint32_t request;
    uint32_t poll_scratch[2];
};

/* Memory that is still to be sent. */
struct dspexc_range {
    uint32_t next, end;
    uint32_t tag;
    uint8_t faults;
    bool is_guess; /* it may well be unreadable, so a fault is no news */
};

/* How far a pass has come. Each item is counted before it is tried, so after a fault the pass
 * simply runs again and goes on with the next one. */
struct dspexc_pass {
    const struct dspexc_sink *sink; /* NULL when no pass is running, or it has been given up */
    uint32_t sequence;
    uint32_t faults;
    uint16_t index;
    uint8_t step;
    uint8_t step_faults;
    bool fault_pending, in_range, finished;
#if DSPEXC_HAS_EXTRAS
    bool with_extras; /* pointed memory and audio */
#endif
    struct dspexc_range range;
    const struct dspexc_context *context; /* the one last described */
#if DSPEXC_USER_MODE
    bool in_system_call, caller_pending;
#endif
    uint32_t switches;
    uint32_t crc;
    uint32_t payload[31], buffer[32]; /* here, to spare the stack */
};

/* What a core has seen of the host at its FIFO. */
struct dspexc_host {
    uint32_t read_ptr; /* as it last stood */
    uint32_t moved_at;
    uint32_t preview_room;
    bool is_there;
};

struct dspexc_core {
    struct dspexc_entry entry;
    uint32_t recording;
    struct dspexc_extension extension;
#if DSPEXC_REQUEST_LEVEL
    uint32_t kept[DSPEXC_KEPT_REGISTERS]; /* what a snapshot puts back besides the record's */
    struct dspexc_record snapshot; /* a running core leaves its record free for a real crash */
#endif
    volatile struct dspexc_record *record;
    volatile struct dspexc_control *control;
    volatile struct dspexc_fifo *fifo;
    uint32_t number;
    uint32_t dropped;   /* log entries lost since the last one that fitted */
    uint32_t head;      /* where the next word goes in the FIFO */
    uint32_t log_limit; /* while `head` is below it, any log entry fits without wrapping */
    uint32_t time_low, time_high;
    uint8_t stage;
    uint8_t passes;
    bool replay_requested;
    /* Set around a call into the port, so that one that faulted is not made again. */
    bool in_clock, in_notify, in_wait, in_service;
#if DSPEXC_HOST_PATIENCE_MS
    struct dspexc_host host;
#endif
#if DSPEXC_HAVE_HAND_OVER
    bool handed_over;
    uint32_t idle_since;
#endif
#if DSPEXC_RTOS_PANICS
    const struct dspexc_saved_frame *saved_frame; /* from dspexc_enter(), until it is recorded */
    const struct dspexc_panic *saved_panic;
#endif
    struct dspexc_context described; /* a copy of the context last read */
#if DSPEXC_USER_MODE
    struct dspexc_system_call system_call;
#endif
    struct dspexc_pass pass;
};

struct dspexc_core_area {
    uint32_t stack[DSPEXC_STACK_SIZE / 4] __attribute__((aligned(16)));
    union {
        struct dspexc_core state;
        uint8_t size[DSPEXC_CORE_STATE_SIZE];
    };
};

extern struct dspexc_core_area dspexc_cores[DSPEXC_CORES];

static inline struct dspexc_core *dspexc_this_core(void)
{
    return &dspexc_cores[dspexc_arch_core()].state;
}

static inline bool dspexc_is_snapshot(const struct dspexc_core *core)
{
    return DSPEXC_REQUEST_LEVEL && core->extension.kind == DSPEXC_KIND_SNAPSHOT;
}

/* The flag outlasts a call to the clock only if that never returned. Time then stands still, so a
 * wait with a limit must end at once. */
static inline bool dspexc_clock_has_faulted(const struct dspexc_core *core)
{
    return core->in_clock;
}

/* The entry code calls this with the record that it has filled, or with NULL after a fault inside
 * the recorder. It returns only from a snapshot. */
void dspexc_recorder_run(struct dspexc_core *core, volatile struct dspexc_record *record);

#endif
#endif
