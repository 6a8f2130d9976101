#include "pass.h"
#include "memory_range.h"
#include "pass_sections.h"
#include "stacks.h"
#include "words.h"

enum step {
    STEP_HEADER,
#if DSPEXC_MAX_MODULES
    STEP_CRASHED_MODULE, /* before the stack, so that even a preview can name the crash */
#endif
    STEP_STACK,
    STEP_INTERRUPTED,
#if DSPEXC_MAX_MODULES
    STEP_OTHER_MODULES,
#endif
#if DSPEXC_COPROCESSORS
    STEP_COPROCESSORS,
#endif
    STEP_THREADS,
    STEP_LOCKS,
    STEP_REGIONS,
#if DSPEXC_POINTED_BYTES
    STEP_POINTED,
#endif
#if DSPEXC_MAX_AUDIO_BUFFERS
    STEP_AUDIO,
#endif
    STEP_END,
};

/* A broken list faults at every later index, so its step is soon given up. A range may hold a
 * guard page of 4 KiB and go on after it. */
#define MAX_STEP_FAULTS 3
#define MAX_RANGE_FAULTS 40

void dspexc_pass_start(struct dspexc_core *core, const struct dspexc_sink *sink)
{
    dspexc_fill_words(&core->pass, 0, DSPEXC_WORDS_OF(core->pass));
    core->pass.sequence = (uint32_t)core->passes++ << 24;
    core->pass.sink = sink;
}

#if DSPEXC_HOST_PATIENCE_MS
void dspexc_pass_skip_header(struct dspexc_core *core)
{
    core->pass.step = STEP_HEADER + 1;
    core->pass.sequence += 2; /* BEGIN and RECORD */
}
#endif

static bool send_item(struct dspexc_core *core, uint32_t index)
{
    uint32_t step = core->pass.step;
    if (step == STEP_HEADER) {
        dspexc_stream_unit(core, DSPEXC_TAG_BEGIN, 0, &dspexc_window.descriptor,
                           DSPEXC_WORDS_OF(dspexc_window.descriptor));
        dspexc_stream_record(core);
    } else if (step == STEP_STACK) {
        return dspexc_section_stack(core, index);
#if DSPEXC_THREADS
    } else if (step == STEP_INTERRUPTED) {
        return dspexc_section_interrupted(core, index);
    } else if (step == STEP_THREADS) {
        return dspexc_section_threads(core, index);
    } else if (step == STEP_LOCKS) {
        return dspexc_section_locks(core, index);
#endif
#if DSPEXC_COPROCESSORS
    } else if (step == STEP_COPROCESSORS) {
        return dspexc_section_coprocessors(core, index);
#endif
#if DSPEXC_MAX_MODULES
    } else if (step == STEP_CRASHED_MODULE || step == STEP_OTHER_MODULES) {
        return dspexc_section_modules(core, index, step == STEP_CRASHED_MODULE);
#endif
#if DSPEXC_MAX_REGIONS
    } else if (step == STEP_REGIONS) {
        return dspexc_section_regions(core, index);
#endif
#if DSPEXC_POINTED_BYTES
    } else if (step == STEP_POINTED) {
        return core->pass.with_extras && dspexc_section_pointed(core, index);
#endif
#if DSPEXC_MAX_AUDIO_BUFFERS
    } else if (step == STEP_AUDIO) {
        return core->pass.with_extras && dspexc_section_audio(core, index);
#endif
    } else if (step == STEP_END) {
        dspexc_stream_end(core);
    } else if (step > STEP_END) {
        core->pass.sink = NULL;
    }
    return false;
}

static void next_step(struct dspexc_pass *pass)
{
    pass->step++;
    pass->index = 0;
    pass->step_faults = 0;
    pass->range.end = 0;
}

void dspexc_pass_advance(struct dspexc_core *core)
{
    struct dspexc_pass *pass = &core->pass;

    pass->in_range = !pass->fault_pending && pass->range.next < pass->range.end;
    if (pass->fault_pending) {
        pass->fault_pending = false;
        dspexc_stream_unit(core, DSPEXC_TAG_FAULT, 0, pass->payload, 4);
    } else if (pass->in_range) {
        dspexc_range_send_chunk(core);
#if DSPEXC_USER_MODE
    } else if (pass->caller_pending) {
        pass->caller_pending = false;
        dspexc_send_caller(core);
#endif
    } else if (!send_item(core, pass->index++)) {
        next_step(pass);
    }
}

/* The number by which a FAULT unit knows a step. Those that came after protocol 1.0 have the last
 * numbers, wherever they are sent, and the other steps keep theirs. */
static uint32_t protocol_number_of(uint32_t step)
{
    uint32_t number = step;
#if DSPEXC_COPROCESSORS
    const uint32_t coprocessors = 7;
    if (step == STEP_COPROCESSORS) {
        return coprocessors;
    }
    number -= step > STEP_COPROCESSORS;
#endif
#if DSPEXC_MAX_MODULES
    const uint32_t modules = 8;
    if (step == STEP_CRASHED_MODULE || step == STEP_OTHER_MODULES) {
        return modules;
    }
    number -= step > STEP_CRASHED_MODULE;
    number -= step > STEP_OTHER_MODULES;
#endif
#if DSPEXC_POINTED_BYTES
    number -= step > STEP_POINTED;
#endif
#if DSPEXC_MAX_AUDIO_BUFFERS
    const uint32_t audio = 9;
    if (step == STEP_AUDIO) {
        return audio;
    }
    number -= step > STEP_AUDIO;
#endif
    return number;
}

void dspexc_pass_faulted(struct dspexc_core *core)
{
    struct dspexc_pass *pass = &core->pass;

    if (pass->in_range) {
        if (++pass->range.faults == MAX_RANGE_FAULTS) {
            pass->range.end = 0;
        }
        if (pass->range.is_guess || pass->range.faults > 1) {
            return;
        }
    }
#if DSPEXC_POINTED_BYTES
    if (pass->step == STEP_POINTED) {
        /* Every pointer is a guess, so a fault is no news. */
        if (++pass->step_faults == MAX_RANGE_FAULTS) {
            next_step(pass);
        }
        return;
    }
#endif
    pass->faults++;
    pass->fault_pending = true;
    pass->payload[0] = protocol_number_of(pass->step);
    pass->payload[1] = core->entry.exccause;
    pass->payload[2] = core->entry.pc;
    pass->payload[3] = core->entry.excvaddr;
    if (!pass->in_range && ++pass->step_faults == MAX_STEP_FAULTS) {
        next_step(pass);
        /* When even the end cannot be sent, the sink itself is broken. */
        if (pass->step > STEP_END) {
            pass->sink = NULL;
        }
    }
}
