/* From reset to a first dump: the steps of docs/porting.md, with the template as the port. */
#include "board.h"

#define NOTE_HEADER_BYTES 16

extern uint32_t bss_start[], bss_end[];
extern const uint8_t build_id_note[], build_id_end[];

_Alignas(16) uint8_t board_boot_stacks[BOARD_BOOT_STACK_SIZE] __attribute__((section(".noinit")));

static struct dspexc_context main_context;

static __attribute__((noinline)) void first_crash(uint32_t attempt)
{
    DSPEXC_PANIC(0, "the port works, at attempt %u", attempt);
}

void board_start(void)
{
    for (volatile uint32_t *word = bss_start; word != bss_end; word++) {
        *word = 0;
    }
    board_map_devices();

    /* Without --build-id the note is empty, and the self-test says so. */
    size_t note_size = (uintptr_t)build_id_end - (uintptr_t)build_id_note;
    dspexc_init(build_id_note + NOTE_HEADER_BYTES, note_size ? note_size - NOTE_HEADER_BYTES : 0);
    dspexc_context_init(&main_context, "main", board_boot_stacks, sizeof(board_boot_stacks));
    dspexc_context_switch(&main_context);

    const char *problem = dspexc_self_test();
    if (problem) {
        DSPEXC_PANIC(0, "self-test: %s", problem);
    }
    first_crash(1);
}
