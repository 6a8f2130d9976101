/* The emulated board: QEMU's Xtensa "virt" machine. */
#ifndef BOARD_H
#define BOARD_H

#include "dspexc/config.h"

#define BOARD_TICKS_PER_US (DSPEXC_CLOCK_HZ / 1000000)
#define BOARD_BOOT_STACK_SIZE 4096
#define BOARD_PS_THREAD 0x40020 /* WOE and UM */
#define BOARD_PS_USER_RING 0x40

/* The special register that points to the core's struct core_interrupts. */
#if BOARD_POSSESSIVE_RTOS
#define BOARD_CORE_REGISTER excsave2
#else
#define BOARD_CORE_REGISTER misc0
#endif

/* At the debug level requests come from counting instructions, and at others from a timer. */
#define BOARD_DEBUG_LEVEL 6
#define BOARD_INSTRUCTIONS_PER_REQUEST 100000
#if DSPEXC_REQUEST_LEVEL == 3
#define BOARD_REQUEST_TIMER ccompare1
#else
#define BOARD_REQUEST_TIMER ccompare2
#endif

#ifndef __ASSEMBLER__
#include "dspexc/dspexc.h"
#include "dspexc/persist.h"
#include "dspexc/port.h"
#include "dspexc/rtos.h"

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

/* The context that runs on this core. Switch with interrupts masked. */
struct dspexc_context *board_context(void);
void board_switch_context(struct dspexc_context *context);

/* Zeroed memory from the heap. It is never freed. */
void *board_allocate(uint32_t size);

/* Memory with an unmapped page below it. It is never freed. */
void *board_allocate_stack(uint32_t size);

/* Starts this core's timer interrupts, and unmasks them. */
void board_start_interrupts(void);

/* From now on this core's interrupts run below `top`, and the recorder is not told. */
void board_use_bare_interrupt_stack(uintptr_t top);

/* What the interrupt or system call that this core is serving has saved. */
struct dspexc_registers *board_interrupted_registers(void);

/* Takes the calling thread's privileges away, for good. One thread may do so. */
void board_enter_user_mode(void);

/* Serves the system call whose registers these are, on the core's interrupt stack. */
void board_system_call(struct dspexc_registers *caller);

/* For user mode: has the kernel read a word, which it does unchecked. */
uint32_t board_kernel_peek(uintptr_t address);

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
void board_open_memory_to_user_mode(void); /* all but the devices */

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

/* Sleeps until the next request interrupt, with those up to `level` masked. Counting instructions
 * wakes nobody. */
#if DSPEXC_REQUEST_LEVEL == BOARD_DEBUG_LEVEL
#define BOARD_DOZE(level) __asm__ volatile("nop" : : : "memory")
#else
#define BOARD_DOZE(level) __asm__ volatile("waiti " #level "\n\tnop" : : : "memory")
#endif

/* Makes the first access to each page of the firmware's data, and of the window, miss the TLB. The
 * instruction that follows in the same statement runs before any has. */
#define BOARD_WITH_COLD_TLB(instruction, ...)                                                      \
    __asm__ volatile("idtlb %0\n\tidtlb %1\n\tdsync\n\t" instruction                               \
                     :                                                                             \
                     : "r"(0x20000006), "r"(0xE0000006), __VA_ARGS__                               \
                     : "memory")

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
