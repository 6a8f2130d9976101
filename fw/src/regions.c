/* Memory that the integrator wants in every dump. */
#include "memory_range.h"
#include "names.h"
#include "pass_sections.h"

#if DSPEXC_MAX_REGIONS

static struct region {
    const char *name;
    uintptr_t start;
    uint32_t size;
} regions[DSPEXC_MAX_REGIONS];

static volatile uint32_t region_count;

bool dspexc_region_register(const char *name, const void *start, size_t size)
{
    if (region_count >= DSPEXC_MAX_REGIONS) {
        return false;
    }
    struct region *region = &regions[region_count];
    region->name = name;
    region->start = (uintptr_t)start;
    region->size = (uint32_t)size;
    dspexc_arch_barrier();
    dspexc_port_write_back(region, sizeof(*region));
    region_count++;
    dspexc_port_write_back(&region_count, sizeof(region_count));
    return true;
}

bool dspexc_section_regions(struct dspexc_core *core, uint32_t index)
{
    /* One snapshot's copy is enough, and the other cores can go on sooner. */
    if (index >= region_count || index >= DSPEXC_MAX_REGIONS ||
        (dspexc_is_snapshot(core) && core->number != DSPEXC_MASTER_CORE)) {
        return false;
    }
    const struct region *region = &regions[index];
    uint32_t *payload = core->pass.payload;
    payload[0] = region->size;
    dspexc_copy_name(payload + 1, region->name);
    dspexc_stream_unit(core, DSPEXC_TAG_REGION, region->start, payload, 1 + DSPEXC_NAME_WORDS);
    dspexc_range_queue(core, DSPEXC_TAG_MEMORY, region->start, region->start + region->size);
    return true;
}

#endif
