/* A straight line through the calls whose instructions are counted. Footprint.cs traces it. */
#include "board.h"

extern uint32_t bss_start[], bss_end[];

_Alignas(16) uint8_t board_boot_stacks[BOARD_BOOT_STACK_SIZE] __attribute__((section(".noinit")));

static struct dspexc_context context;

/* Each is measured less nothing(), which leaves what the call adds to its caller. */
#define MEASURED __attribute__((noinline)) void

MEASURED nothing(void)
{
    __asm__ volatile("");
}

MEASURED switch_context(const struct dspexc_context *next)
{
    dspexc_context_switch(next);
}

MEASURED log_two_arguments(uint32_t first, uint32_t second)
{
    DSPEXC_LOG_INFO("%u and %u", first, second);
}

void board_start(void)
{
    for (volatile uint32_t *word = bss_start; word != bss_end; word++) {
        *word = 0;
    }
    board_map_devices();
    dspexc_init("", 0);
    dspexc_context_init(&context, "main", board_boot_stacks, sizeof(board_boot_stacks));

    nothing();
    switch_context(&context);
    /* Two laps of the FIFO, with a host that keeps up. */
    for (uint32_t i = 0; i < 2 * DSPEXC_FIFO_SIZE / 24; i++) {
        log_two_arguments(i, ~i);
        dspexc_window.fifos[0].read_ptr = dspexc_window.fifos[0].write_ptr;
    }
    __asm__ volatile("ill");
}
