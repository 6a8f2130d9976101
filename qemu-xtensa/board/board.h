/* The emulated board: QEMU's Xtensa "virt" machine. */
#ifndef BOARD_H
#define BOARD_H

#include "dspexc/config.h"

#define BOARD_TICKS_PER_US (DSPEXC_CLOCK_HZ / 1000000)
#define BOARD_BOOT_STACK_SIZE 4096
#define BOARD_PS_THREAD 0x40020 /* WOE and UM */

#ifndef __ASSEMBLER__
#include "dspexc/dspexc.h"
#include "dspexc/persist.h"
#include "dspexc/port.h"

/* Words that the host may write into the window before a boot. */
struct board_boot_words {
    uint32_t magic, scenario, core;
    uint32_t max_reboots, host_wait_ms; /* auto-reboot is on when the first is not 0 */
};
#define BOARD_BOOT_MAGIC 0x544F4F42U
extern volatile struct board_boot_words board_boot_words;

/* Non-volatile memory, once board_map_nvram() has found it. */
extern volatile uint8_t board_nvram[];

/* The application supplies these. Both run on every core; the second in its timer interrupt. */
__attribute__((noreturn)) void app_main(void);
void app_tick(void);

/* The context in which a core has booted, and in which app_main() starts. */
struct dspexc_context *board_boot_context(void);

/* Memory with an unmapped page below it. It is never freed. */
void *board_allocate_stack(uint32_t size);

/* Starts this core's timer interrupts, and unmasks them. */
void board_start_interrupts(void);

/* Whether a core has signalled the master. The board has no interrupt between cores, so this is a
 * word that the master looks at on each tick. */
bool board_master_is_signalled(void);

/* Takes the host's request from the doorbell, if there is one. */
bool board_receive(struct dspexc_message *request);

/* Writes to the boot history, if there is one. */
void board_note_progress(enum dspexc_progress progress);

/* Parts of the boot. */
void board_map_devices(void);
bool board_map_nvram(void); /* false when the machine has none */
void board_start_storage(void);
void board_start_request_timer(void);
void board_prepare_stack_pages(void);
void board_protect_memory(void);

/* Called once by the next reading of this core's clock, to make that fault. */
extern void (*board_clock_hooks[DSPEXC_CORES])(void);

static inline uint32_t board_core(void)
{
    return dspexc_arch_core();
}

/* Masks level-1 interrupts, and returns the PS for board_unmask(). The recorder's requests still
 * get through. */
static inline __attribute__((always_inline)) uint32_t board_mask(void)
{
    uint32_t ps;
    __asm__ volatile("rsil %0, 1" : "=r"(ps) : : "memory");
    return ps;
}

static inline __attribute__((always_inline)) void board_unmask(uint32_t ps)
{
    dspexc_arch_restore_interrupts(ps);
}

/* Sleeps until any interrupt has been served, and leaves all of them unmasked. The nop keeps the
 * interrupted PC on this line. */
static inline __attribute__((always_inline)) void board_sleep(void)
{
    __asm__ volatile("waiti 0\n\tnop" : : : "memory");
}

/* Returns what was there. */
static inline uint32_t board_compare_and_swap(volatile void *word, uint32_t expected,
                                              uint32_t value)
{
    return dspexc_arch_compare_and_swap(word, expected, value);
}

/* Returns the sum. */
static inline uint32_t board_atomic_add(volatile uint32_t *word, uint32_t amount)
{
    uint32_t seen;
    do {
        seen = *word;
    } while (board_compare_and_swap(word, seen, seen + amount) != seen);
    return seen + amount;
}

#endif
#endif
