/* Peak meters with the worst kinds of bug. Each is called from volume_copy(). */
#include "app.h"

#define WILD_STACK 0x0BADF000U
#define WILD_POINTER 0x0BAD0100U

struct meter {
    volatile int32_t left, right, hold, clip, decay, floor, scale, reference;
};

/* Never set. Volatile, so that the compiler cannot know. */
static struct meter *volatile missing_meter;

static struct lock buffer_lock = {.name = "buffer_lock"};
static struct lock clock_lock = {.name = "clock_lock"};

void meters_init(void)
{
    lock_register(&buffer_lock);
    lock_register(&clock_lock);
}

/* Returns on `count` cores at the same moment. */
static void meet(uint32_t count)
{
    static volatile uint32_t arrived;
    board_atomic_add(&arrived, 1);
    while (arrived < count) {
    }
}

METER(meter_with_wild_stack)
{
    __asm__ volatile("mov sp, %0\n\ts32i %1, sp, 8" : : "r"(WILD_STACK), "r"(peak) : "memory");
}

METER(meter_through_syscall)
{
    register int32_t word __asm__("a2") = WILD_POINTER;
    __asm__ volatile("syscall" : "+r"(word) : : "memory");
    missing_meter->left = peak + word;
}

METER(meter_draining_dma)
{
    struct dma_channel *channel = &pipelines[board_core()].dma;
    DSPEXC_LOG_INFO("peak %d: draining DMA channel %u", peak, channel->number);
    channel->active = NULL;
    while (!channel->active) {
        board_sleep();
    }
}

static void read_gated_clock(void)
{
    missing_meter->decay++;
}

METER(meter_logging)
{
    DSPEXC_LOG_INFO("gating the wall clock");
    board_clock_hooks[board_core()] = read_gated_clock;
    DSPEXC_LOG_INFO("peak %d: this entry is never finished", peak);
}

METER(meter_for_pair)
{
    meet(2);
    missing_meter->right = peak;
}

METER(meter_for_all)
{
    meet(DSPEXC_CORES);
    missing_meter->hold = peak;
}

METER(meter_clearing_threadptr)
{
    dspexc_arch_set_threadptr(0);
    missing_meter->clip = peak;
}

METER(meter_smashing_threadptr)
{
    dspexc_arch_set_threadptr(WILD_POINTER);
    missing_meter->floor = peak;
}

METER(meter_smashing_thread_list)
{
    rtos_threads->next->next = (struct thread *)WILD_POINTER;
    missing_meter->scale = peak;
}

METER(meter_stopping_master)
{
    DSPEXC_LOG_INFO("peak %d: waiting for the codec", peak);
    dspexc_arch_mask_interrupts();
    meet(2);
    for (;;) {
        __asm__ volatile("waiti 15");
    }
}

METER(meter_after_master)
{
    meet(2);
    missing_meter->reference = peak;
}

METER(meter_locking_in_order)
{
    lock_take(&buffer_lock);
    DSPEXC_LOG_DEBUG("peak %d: holding the buffer", peak);
    meet(2);
    lock_take(&clock_lock);
    lock_release(&clock_lock);
    lock_release(&buffer_lock);
}

METER(meter_locking_in_reverse)
{
    lock_take(&clock_lock);
    DSPEXC_LOG_DEBUG("peak %d: holding the clock", peak);
    meet(2);
    lock_take(&buffer_lock);
    lock_release(&buffer_lock);
    lock_release(&clock_lock);
}

static __attribute__((noinline)) int32_t meter_smooth(int32_t peak, int32_t previous)
{
    return (peak + 3 * previous) >> 2;
}

METER(meter_overwriting_code)
{
    /* It leaves the three bytes of `entry`, and clears those that follow. */
    volatile uint8_t *code = (volatile uint8_t *)(uintptr_t)meter_smooth;
    for (uint32_t i = 3; i < 8; i++) {
        code[i] = 0;
    }
    __asm__ volatile("isync");
    volume->peak = meter_smooth(peak, volume->peak);
}
