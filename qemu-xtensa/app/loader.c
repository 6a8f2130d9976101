/* A peak meter that loads its code when it is needed. */
#include "app.h"
#include "module.h"

#define MODULE_ROOM_WORDS 256

extern const uint32_t module_image[], module_image_end[];

static volatile uint32_t module_room[MODULE_ROOM_WORDS];

static module_entry *module_load(const char *name)
{
    uint32_t words = (uint32_t)(module_image_end - module_image);
    DSPEXC_ASSERT(words <= MODULE_ROOM_WORDS);
    for (uint32_t i = 0; i < words; i++) {
        module_room[i] = module_image[i];
    }
    __asm__ volatile("isync" : : : "memory");

    const char *code = (const char *)module_room;
    const struct module_header *header = (const struct module_header *)module_image;
    dspexc_module_register(name, code, 4 * words, code + header->build_id_offset,
                           header->build_id_size);
    DSPEXC_LOG_INFO("loaded the module %s at %p", name, code);
    return (module_entry *)(code + header->entry_offset);
}

METER(meter_in_module)
{
    static const struct loudness_settings without_weights = {.bands = 3, .limit = INT16_MAX};
    volume->peak = module_load("loudness")(&without_weights, peak);
    dspexc_module_unregister((const void *)module_room);
}
