/* The first C on every core. */
#include "board.h"

#define NOTE_HEADER_BYTES 16 /* three words and "GNU" */

extern uint32_t bss_start[], bss_end[];
extern const uint8_t build_id_note[], build_id_end[];

/* Outside .bss, since the master clears that while the cores are on these stacks. */
_Alignas(16) uint8_t board_boot_stacks[DSPEXC_CORES][BOARD_BOOT_STACK_SIZE]
    __attribute__((section(".noinit")));

/* In .data, which every reset loads again. */
static volatile bool master_is_booting = true, window_is_stale = true;

static struct dspexc_context boot_contexts[DSPEXC_CORES];

struct dspexc_context *board_boot_context(void)
{
    return &boot_contexts[board_core()];
}

static void boot_master(void)
{
    for (volatile uint32_t *word = bss_start; word != bss_end; word++) {
        *word = 0;
    }
    board_map_devices();
    const uint8_t *build_id = build_id_note + NOTE_HEADER_BYTES;
    dspexc_init(build_id, (uintptr_t)build_id_end - (uintptr_t)build_id);
    window_is_stale = false;
#if DSPEXC_PERSIST
    board_start_storage();
#endif
    board_prepare_stack_pages();
}

__attribute__((noreturn)) void board_start(void)
{
    static const char names[8][8] = {"idle.0", "idle.1", "idle.2", "idle.3",
                                     "idle.4", "idle.5", "idle.6", "idle.7"};
    uint32_t core = board_core();

    if (core == DSPEXC_MASTER_CORE) {
        boot_master();
        master_is_booting = false;
    }
    while (master_is_booting) {
#if DSPEXC_RETAINED
        if (!window_is_stale && dspexc_window.storage.halted) {
            __asm__ volatile("waiti 15");
        }
#endif
    }

    board_protect_memory();
    dspexc_context_init(&boot_contexts[core], names[core], board_boot_stacks[core],
                        BOARD_BOOT_STACK_SIZE);
    board_switch_context(&boot_contexts[core]);
    board_start_interrupts();
    app_main();
}
