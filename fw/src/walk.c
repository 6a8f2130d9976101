/* Follows the calls of the stopped code by the rules of the windowed ABI. */
#include "record.h"

#if DSPEXC_THREADS || DSPEXC_RETAINED || DSPEXC_HISTORY || DSPEXC_POINTED_BYTES

#define WINDOWS (DSPEXC_AR_COUNT / 4U)
#define SAVE_AREA_BYTES 16U

static void load_window(struct dspexc_walk *walk, const volatile struct dspexc_record *record)
{
    dspexc_copy_words(walk->a, &record->ar[4 * (size_t)walk->window_], 4);
    walk->live_ &= ~(1U << walk->window_);
}

void dspexc_walk_start(struct dspexc_walk *walk)
{
    const struct dspexc_core *core = dspexc_this_core();
    walk->window_ = dspexc_record_window(core) % WINDOWS;
    walk->live_ = core->record->windowstart;
    load_window(walk, core->record);
}

bool dspexc_walk_next(struct dspexc_walk *walk)
{
    uint32_t call_size = walk->a[0] >> 30;
    if (call_size == 0) {
        return false;
    }
    walk->window_ = (walk->window_ - call_size) % WINDOWS;
    if (walk->live_ >> walk->window_ & 1) {
        load_window(walk, dspexc_this_core()->record);
        return true;
    }

    /* Older frames are spilled first, so all that follow are on the stack too. */
    uintptr_t save_area = walk->a[1] - SAVE_AREA_BYTES;
    walk->live_ = 0;
    if (save_area % 4 != 0 || !dspexc_port_readable(save_area, SAVE_AREA_BYTES)) {
        return false;
    }
    dspexc_copy_words(walk->a, (const volatile void *)save_area, 4);
    return true;
}

#endif
