/* A loadable module. It is linked by itself, and uses no address, so it runs wherever it is put. */
#include "module.h"

static inline int32_t loudness_weigh(const int32_t *weights, uint32_t band, int32_t peak)
{
    return weights[band] * peak >> 8;
}

static __attribute__((noinline)) int32_t loudness_sum(const struct loudness_settings *settings,
                                                      int32_t peak)
{
    int32_t sum = 0;
    for (uint32_t band = 0; band < settings->bands; band++) {
        sum += loudness_weigh(settings->weights, band, peak);
    }
    return sum;
}

int32_t loudness_measure(const struct loudness_settings *settings, int32_t peak)
{
    int32_t sum = loudness_sum(settings, peak);
    return sum < settings->limit ? sum : settings->limit;
}
