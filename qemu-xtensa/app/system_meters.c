/* Peak meters whose bugs are plain, but come about where real DSPs make recording hard. */
#include "app.h"

#define FAST_STACK_SIZE 8192

/* Never set. Volatile, so that the compiler cannot know. */
static volatile uint32_t channels;
static volatile int32_t *volatile peak_out;

METER(meter_dividing_with_cold_tlb)
{
    BOARD_WITH_COLD_TLB("quos %2, %2, %3", "r"(peak), "r"(channels));
}

METER(meter_releasing_free_lock)
{
    static struct lock meter_lock = {.name = "meter_lock"};
    lock_release(&meter_lock);
    volume->peak = peak;
}

/* Gives the far end of its thread's stack to interrupts, and has one of them fail. */
METER(meter_with_fast_interrupts)
{
    struct dspexc_context *context = board_context();
    context->stack_size -= FAST_STACK_SIZE;
    board_use_bare_interrupt_stack(context->stack_base - context->stack_size);
    meter_draining_dma(volume, peak);
}

METER(meter_in_user_mode)
{
    board_enter_user_mode();
    DSPEXC_LOG_INFO("metering %u channels in user mode", channels);
    DSPEXC_ASSERT_MSG(channels != 0, 0, "no channel has a peak of %d", peak);
}

/* The FPU is off until its first use, which raises an exception that is no crash. */
METER(meter_in_floating_point)
{
    static const double levels[16] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
    const uint32_t round_towards_zero = 1;
    __asm__ volatile(".irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15\n\t"
                     "ldi f\\number, %0, 8 * \\number\n\t"
                     ".endr\n\t"
                     "wur.fcr %1"
                     :
                     : "r"(levels), "r"(round_towards_zero));
    *peak_out = peak;
}
