#include "audio.h"

DSPEXC_COMPONENT_NAME(MODULE_MIXER, "mixer");

#define PATH_NOTES 48

static __attribute__((noinline)) uint32_t mixer_latency(const struct mixer_source *source,
                                                        uint32_t depth)
{
    volatile uint32_t path[PATH_NOTES];
    for (uint32_t i = 0; i < PATH_NOTES; i++) {
        path[i] = source->latency;
    }
    uint32_t upstream = source->upstream ? mixer_latency(source->upstream, depth + 1) : 0;
    return upstream + path[depth % 2];
}

static inline __attribute__((always_inline)) int32_t mixer_average(int32_t sum, int32_t sources)
{
    /* The compiler does not know that the core can divide, and would call a library. */
    __asm__ volatile("quos %0, %0, %1" : "+r"(sum) : "r"(sources));
    return sum;
}

static __attribute__((noinline)) void mixer_mix(const struct mixer *mixer, int32_t *samples,
                                                uint32_t frames)
{
    for (uint32_t n = 0; n < frames; n++) {
        samples[n] = mixer_average(samples[n] + mixer->sources[1].level, mixer->active_sources);
    }
}

static int mixer_copy(struct component *dev, int32_t *samples, uint32_t frames)
{
    struct mixer *mixer = (struct mixer *)dev;
    DSPEXC_ASSERT_MSG(frames <= mixer->room, dev->id, "%u frames do not fit in %u", frames,
                      mixer->room);
    if (mixer_latency(&mixer->sources[0], 0) > frames) {
        return -1;
    }
    mixer_mix(mixer, samples, frames);
    return 0;
}

void mixer_init(struct mixer *mixer, uint32_t instance)
{
    mixer->dev = (struct component){DSPEXC_COMPONENT_ID(MODULE_MIXER, instance), mixer_copy};
    mixer->sources[0] = (struct mixer_source){.upstream = &mixer->sources[1], .latency = 4};
    mixer->sources[1] = (struct mixer_source){.latency = 2, .level = 100};
    mixer->active_sources = MIXER_SOURCES;
    mixer->room = 2 * PERIOD_FRAMES;
}
