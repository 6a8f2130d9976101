/* What the loadable module and its loader agree on. */
#ifndef MODULE_H
#define MODULE_H

#include <stdint.h>

/* The start of the module's image, which module.ld writes. Offsets count from here. */
struct module_header {
    uint32_t entry_offset;
    uint32_t build_id_offset, build_id_size;
};

struct loudness_settings {
    uint32_t bands;
    const int32_t *weights;
    int32_t limit;
};

typedef int32_t module_entry(const struct loudness_settings *settings, int32_t peak);
module_entry loudness_measure;

#endif
