#include "audio.h"

DSPEXC_COMPONENT_NAME(MODULE_VOLUME, "volume");

#define VOLUME_STEPS 8U

static const int32_t gain_table[VOLUME_STEPS] = {0, 32, 64, 90, 128, 160, 200, 256};

static inline __attribute__((always_inline)) int32_t volume_gain(const struct volume *volume)
{
    return volume->gains[volume->step];
}

static __attribute__((noinline)) void volume_ramp(struct volume *volume)
{
    if (volume->ramp == RAMP_VECTOR) {
        /* Stands for code that was built for a core with HiFi instructions. */
        __asm__ volatile("ill");
    }
    while (volume->step != volume->target_step) {
        volume->step = (volume->step + volume->step_size) % VOLUME_STEPS;
        __asm__ volatile("" : : : "memory");
    }
    volume->ramp = RAMP_NONE;
    DSPEXC_LOG_INFO("ramped to step %u", volume->step);
}

static __attribute__((noinline)) int32_t volume_scale(const struct volume *volume, int32_t *samples,
                                                      uint32_t frames)
{
    int32_t gain = volume_gain(volume);
    int32_t peak = 0;
    for (uint32_t n = 0; n < frames; n++) {
        samples[n] = samples[n] * gain >> 8;
        peak = samples[n] > peak ? samples[n] : peak;
    }
    return peak;
}

static int volume_copy(struct component *dev, int32_t *samples, uint32_t frames)
{
    struct volume *volume = (struct volume *)dev;
    if (volume->ramp != RAMP_NONE) {
        volume_ramp(volume);
    }
    volume->peak = volume_scale(volume, samples, frames);
    if (volume->on_peak) {
        volume->on_peak(volume, volume->peak);
    }
    return 0;
}

void volume_init(struct volume *volume, uint32_t instance)
{
    volume->dev = (struct component){DSPEXC_COMPONENT_ID(MODULE_VOLUME, instance), volume_copy};
    volume->gains = gain_table;
    volume->target_step = VOLUME_STEPS - 2;
    volume->step_size = 1;
    volume->ramp = RAMP_LINEAR;
}
