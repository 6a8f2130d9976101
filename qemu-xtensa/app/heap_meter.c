/* A peak meter whose objects are on the heap, and in no registered region. */
#include "app.h"

#define HISTORY_PEAKS 256

struct peak_history {
    uint32_t capacity, count;
    int32_t *peaks;
};

struct level_meter {
    uint32_t component;
    struct peak_history *history;
};

static __attribute__((noinline)) void history_resize(struct peak_history *history,
                                                     uint32_t capacity)
{
    DSPEXC_LOG_INFO("meter: the history now holds %u peaks", capacity);
    history->capacity = capacity;
    history->peaks = capacity ? board_allocate(capacity * sizeof(*history->peaks)) : NULL;
}

static __attribute__((noinline)) struct level_meter *meter_create(uint32_t component)
{
    struct level_meter *meter = board_allocate(sizeof(*meter));
    meter->component = component;
    meter->history = board_allocate(sizeof(*meter->history));
    history_resize(meter->history, HISTORY_PEAKS);
    return meter;
}

/* It forgets that a history can be switched off. */
static __attribute__((noinline)) void meter_note(struct level_meter *meter, int32_t peak)
{
    int32_t *peaks = meter->history->peaks;
    peaks[0] = peak;
    meter->history->count = 1;
}

METER(meter_on_heap)
{
    struct level_meter *meter = meter_create(volume->dev.id);
    history_resize(meter->history, 0);
    meter_note(meter, peak);
}
