/* Sets up the window, and describes it to the host. */
#include "core.h"
#include "crc32.h"
#include "words.h"

#define DESCRIPTOR_MAGIC 0x57435844U /* "DXCW" */
#define STATUS_ENTERED 5
#define RECORD_SEPARATOR 0x00E0DE0DU
#define FEATURE_REQUESTS 1
#define FEATURE_RESET 2
#define FEATURE_UNATTENDED 4
#define OFFSET_OF(field) ((uint32_t)offsetof(struct dspexc_window, field))

DSPEXC_REQUIRE(the_protocol_fixes_these_offsets,
               OFFSET_OF(descriptor) == 0x40 && OFFSET_OF(records) == 0xC0);
DSPEXC_REQUIRE(the_compact_layout_is_as_config_h_reckons,
               !DSPEXC_WINDOW_SIZE ||
                   sizeof(dspexc_window) == DSPEXC_COMPACT_OVERHEAD_ + sizeof(dspexc_window.fifos));
DSPEXC_REQUIRE(the_record_has_intels_layout, sizeof(struct dspexc_record) == 344);
DSPEXC_REQUIRE(the_state_fits_DSPEXC_CORE_STATE_SIZE,
               sizeof(void *) > 4 || sizeof(struct dspexc_core_area) == DSPEXC_CORE_SIZE);

struct dspexc_core_area dspexc_cores[DSPEXC_CORES];

static const struct dspexc_descriptor constant_fields = {
    .version = 1 << 16 | 1,
    .shape = DSPEXC_CORES | DSPEXC_MASTER_CORE << 8 | DSPEXC_AR_COUNT << 16,
    .clock_hz = DSPEXC_CLOCK_HZ,
    .window_size = DSPEXC_WINDOW_BYTES,
    .features = (DSPEXC_REQUEST_LEVEL ? FEATURE_REQUESTS : 0) |
                (DSPEXC_HAVE_RESET ? FEATURE_RESET : 0) |
                (DSPEXC_HOST_PATIENCE_MS ? FEATURE_UNATTENDED : 0),
    .records_offset = OFFSET_OF(records),
    .extensions_offset = OFFSET_OF(extensions),
    .extension_size = sizeof(struct dspexc_extension),
    .controls_offset = OFFSET_OF(controls),
    .control_size = sizeof(struct dspexc_control),
    .doorbell_offset = OFFSET_OF(downlink),
    .fifos_offset = OFFSET_OF(fifos),
    .fifo_size = sizeof(struct dspexc_fifo),
#if DSPEXC_PERSIST
    .storage_offset = OFFSET_OF(storage),
    .storage_size = sizeof(struct dspexc_mailbox),
#endif
    .heartbeat_period_us = DSPEXC_HEARTBEAT_PERIOD_US,
    .request_period_us = DSPEXC_REQUEST_PERIOD_US,
};

void dspexc_init(const void *build_id, size_t build_id_size)
{
    volatile struct dspexc_descriptor *descriptor = &dspexc_window.descriptor;
    DSPEXC_PIN(descriptor);
    uint32_t last_boot = descriptor->magic == DESCRIPTOR_MAGIC ? descriptor->boot_number : 0;

    descriptor->magic = 0;
    dspexc_arch_barrier();
    dspexc_fill_words((volatile uint8_t *)&dspexc_window + OFFSET_OF(records), 0,
                      (sizeof(dspexc_window) - OFFSET_OF(records)) / 4);
    dspexc_window.status = STATUS_ENTERED;
    dspexc_window.last_error = 0;
    dspexc_window.separator = RECORD_SEPARATOR;

    dspexc_copy_words(descriptor, &constant_fields, DSPEXC_WORDS_OF(constant_fields));
    descriptor->boot_number = last_boot + 1;
    uint32_t i = 0;
    for (; i < build_id_size && i < sizeof(descriptor->build_id); i++) {
        descriptor->build_id[i / 4] |= (uint32_t)((const uint8_t *)build_id)[i] << (i % 4 * 8);
    }
    descriptor->shape |= i << 24;
    descriptor->crc = dspexc_crc32(0, &descriptor->version, DSPEXC_WORDS_OF(*descriptor) - 2);
    dspexc_arch_barrier();
    descriptor->magic = DESCRIPTOR_MAGIC;

    /* The other cores must find their state cleared, and not have it cleared under them later. */
    dspexc_port_write_back(dspexc_cores, sizeof(dspexc_cores));
}

void dspexc_heartbeat(void)
{
    dspexc_window.controls[dspexc_arch_core()].heartbeat++;
}

void dspexc_core_stopping(void)
{
    volatile struct dspexc_control *control = &dspexc_window.controls[dspexc_arch_core()];
    control->heartbeat = 0;
    control->polls = 0;
}
