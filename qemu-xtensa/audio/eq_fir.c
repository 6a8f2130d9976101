#include "audio.h"

DSPEXC_COMPONENT_NAME(MODULE_EQ_FIR, "eq_fir");

#define DESIGN_GRID 512

static const struct fir_taps low_pass = {.length = 5, .coef = {16, 64, 96, 64, 16}};

/* Each order works on a grid of its own, 2 KiB of stack. */
static __attribute__((noinline)) int32_t fir_design(struct eq_fir *eq, uint32_t order,
                                                    const int32_t *coarser)
{
    int32_t grid[DESIGN_GRID];
    for (uint32_t i = 0; i < DESIGN_GRID; i++) {
        grid[i] = (coarser ? coarser[i] : 0) + (int32_t)(order << 16 | i);
    }
    if (order == 0) {
        *eq->design_result = grid[DESIGN_GRID - 1];
        return 0;
    }
    return fir_design(eq, order - 1, grid) + grid[order];
}

static inline __attribute__((always_inline)) int32_t fir_apply(const struct fir_taps *taps,
                                                               const int32_t *delay)
{
    int32_t acc = 0;
    for (uint32_t i = 0; i < taps->length; i++) {
        acc += taps->coef[i] * delay[i];
    }
    return acc >> 8;
}

static int eq_fir_copy(struct component *dev, int32_t *samples, uint32_t frames)
{
    struct eq_fir *eq = (struct eq_fir *)dev;
    if (eq->design_order) {
        DSPEXC_LOG_INFO("designing a filter of order %u", eq->design_order);
        fir_design(eq, eq->design_order, NULL);
        eq->design_order = 0;
    }
    for (uint32_t n = 0; n < frames; n++) {
        for (uint32_t i = FIR_MAX_TAPS - 1; i > 0; i--) {
            eq->delay[i] = eq->delay[i - 1];
        }
        eq->delay[0] = samples[n];
        samples[n] = fir_apply(eq->taps, eq->delay);
    }
    return 0;
}

void eq_fir_init(struct eq_fir *eq, uint32_t instance)
{
    eq->dev = (struct component){DSPEXC_COMPONENT_ID(MODULE_EQ_FIR, instance), eq_fir_copy};
    eq->taps = &low_pass;
}
