/* Code that was loaded while the firmware ran, so that the host can find and place its ELF. */
#include "names.h"
#include "pass_sections.h"
#include "words.h"

#if DSPEXC_MAX_MODULES

#define BUILD_ID_BYTES 20

/* A MODULE unit's words. They are copies, because a crash may have damaged the loader's own. */
struct module_unit {
    uint32_t size;
    uint32_t name[DSPEXC_NAME_WORDS];
    uint32_t build_id_size;
    uint8_t build_id[BUILD_ID_BYTES];
};

static struct slot {
    volatile uint32_t serial; /* 0 while the slot is free or half written */
    volatile uintptr_t start;
    struct module_unit unit;
} slots[DSPEXC_MAX_MODULES];

static void publish(struct slot *slot, uint32_t serial)
{
    dspexc_arch_barrier();
    dspexc_port_write_back(slot, sizeof(*slot));
    slot->serial = serial;
    dspexc_arch_barrier();
    dspexc_port_write_back(slot, sizeof(*slot));
}

void dspexc_module_unregister(const void *code)
{
    for (struct slot *slot = slots; slot < slots + DSPEXC_MAX_MODULES; slot++) {
        if (slot->start == (uintptr_t)code) {
            publish(slot, 0);
        }
    }
}

bool dspexc_module_register(const char *name, const void *code, size_t size, const void *build_id,
                            size_t build_id_size)
{
    static uint32_t registrations;

    dspexc_module_unregister(code);
    struct slot *slot = slots;
    while (slot->serial) {
        if (++slot == slots + DSPEXC_MAX_MODULES) {
            return false;
        }
    }
    struct module_unit *unit = &slot->unit;
    dspexc_fill_words(unit, 0, DSPEXC_WORDS_OF(*unit));
    slot->start = (uintptr_t)code;
    unit->size = (uint32_t)size;
    dspexc_copy_name(unit->name, name);
    for (uint32_t i = 0; i < build_id_size && i < BUILD_ID_BYTES; i++) {
        unit->build_id[i] = ((const volatile uint8_t *)build_id)[i];
        unit->build_id_size++;
    }
    publish(slot, 2 * ++registrations + 1);
    return true;
}

bool dspexc_section_modules(struct dspexc_core *core, uint32_t index, bool holding_pc)
{
    if (index >= DSPEXC_MAX_MODULES) {
        return false;
    }
    const struct slot *slot = &slots[index];
    uint32_t *payload = core->pass.payload;

    /* Another core may give the slot to another module while it is copied. */
    uint32_t serial = slot->serial;
    dspexc_arch_barrier();
    uintptr_t start = slot->start;
    dspexc_copy_words(payload, &slot->unit, DSPEXC_WORDS_OF(slot->unit));
    dspexc_arch_barrier();
    bool holds_pc = core->extension.pc - (uint32_t)start < payload[0];
    if (serial && serial == slot->serial && holds_pc == holding_pc) {
        dspexc_stream_unit(core, DSPEXC_TAG_MODULE, start, payload, DSPEXC_WORDS_OF(slot->unit));
    }
    return true;
}

#endif
