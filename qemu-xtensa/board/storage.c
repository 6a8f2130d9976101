/* What outlives a reset. Non-volatile memory is there only when QEMU was given a file for it. */
#include "board.h"

#if DSPEXC_PERSIST

#define HISTORY_SIZE 8192

static int read_nvram(void *context, uint64_t offset, void *data, uint32_t size)
{
    (void)context;
    for (uint32_t i = 0; i < size; i++) {
        ((uint8_t *)data)[i] = board_nvram[(uint32_t)offset + i];
    }
    return 0;
}

static int write_nvram(void *context, uint64_t offset, const void *data, uint32_t size)
{
    (void)context;
    for (uint32_t i = 0; i < size; i++) {
        board_nvram[(uint32_t)offset + i] = ((const uint8_t *)data)[i];
    }
    return 0;
}

static const struct dspexc_device nvram = {
    .name = "nv", .read = read_nvram, .write = write_nvram, .block_size = 1024};

static struct dspexc_persist_config config = {
    .image_name = "demo", .image_version = 1 << 24, .devices = &nvram, .device_count = 1};

#if DSPEXC_HISTORY
/* Memory that holds something else is for the user to format. */
static void format_if_new(void)
{
    for (uint32_t i = 0; i < HISTORY_SIZE; i++) {
        if (board_nvram[i] != 0) {
            return;
        }
    }
    dspexc_history_format();
}
#endif

void board_start_storage(void)
{
    if (board_boot_words.magic == BOARD_BOOT_MAGIC) {
        config.auto_reboot = board_boot_words.max_reboots != 0;
        config.max_reboots = board_boot_words.max_reboots;
        config.host_wait_ms = board_boot_words.host_wait_ms;
    }
    if (board_map_nvram()) {
        config.history = "nv:8k@0";
        config.blackbox = "nv:256k@64k";
    }

    /* Wakes dspexc_port_wait(), should the firmware halt in here. */
    board_start_request_timer();
    if (dspexc_persist_init(&config) == DSPEXC_UNFORMATTED) {
#if DSPEXC_HISTORY
        format_if_new();
#endif
    }
    board_note_progress(DSPEXC_PROGRESS_DRIVERS);
}
#endif

void board_note_progress(enum dspexc_progress progress)
{
#if DSPEXC_HISTORY
    while (dspexc_history_set_progress(progress) == DSPEXC_BUSY) {
    }
#else
    (void)progress;
#endif
}
