/* The PCI devices: an NVMe controller, whose persistent memory region is the window and is backed
 * by a file that the host maps, a watchdog, and perhaps a second controller as NVRAM. */
#include "board.h"

#define PCI_CONFIG(slot) (0xF0100000U + ((slot) << 15))
#define PCI_VENDOR 0x00
#define PCI_COMMAND 0x04
#define PCI_COMMAND_MEMORY 2
#define PCI_BAR0 0x10
#define PCI_BAR4 0x20

#define WINDOW_CONFIG PCI_CONFIG(1U)
#define WINDOW_REGISTERS 0xF5000000U
#define NVME_PMRCTL 0xE04

#define NVRAM_CONFIG PCI_CONFIG(3U)
#define NVRAM_REGISTERS 0xF5100000U

#define WATCHDOG_CONFIG PCI_CONFIG(2U)
#define WATCHDOG_REGISTERS 0xF6000000U
#define WATCHDOG_UNLOCK 0x0C
#define WATCHDOG_MODE 0x60
#define WATCHDOG_MODE_NO_INTERRUPT 3
#define WATCHDOG_LOCK 0x68
#define WATCHDOG_ENABLE 2

#define REGISTER(bits, address) (*(volatile uint##bits##_t *)(address))

static void map_memory_region(uintptr_t config, uintptr_t registers, const volatile void *memory)
{
    REGISTER(32, config + PCI_BAR0) = registers;
    REGISTER(32, config + PCI_BAR0 + 4) = 0;
    REGISTER(32, config + PCI_BAR4) = (uint32_t)(uintptr_t)memory;
    REGISTER(32, config + PCI_BAR4 + 4) = 0;
    REGISTER(16, config + PCI_COMMAND) = PCI_COMMAND_MEMORY;
    REGISTER(32, registers + NVME_PMRCTL) = 1;
}

bool board_map_nvram(void)
{
    if (REGISTER(16, NVRAM_CONFIG + PCI_VENDOR) == UINT16_MAX) {
        return false;
    }
    map_memory_region(NVRAM_CONFIG, NVRAM_REGISTERS, board_nvram);
    return true;
}

void board_map_devices(void)
{
    map_memory_region(WINDOW_CONFIG, WINDOW_REGISTERS, &dspexc_window);
    REGISTER(32, WATCHDOG_CONFIG + PCI_BAR0) = WATCHDOG_REGISTERS;
    REGISTER(16, WATCHDOG_CONFIG + PCI_COMMAND) = PCI_COMMAND_MEMORY;
}

void dspexc_port_reset(void)
{
    /* Two cores' unlock sequences must not interleave. */
    static volatile uint32_t callers;
    if (board_atomic_add(&callers, 1) == 1) {
        for (uint32_t preload = 0; preload < 2; preload++) {
            REGISTER(16, WATCHDOG_REGISTERS + WATCHDOG_UNLOCK) = 0x80;
            REGISTER(16, WATCHDOG_REGISTERS + WATCHDOG_UNLOCK) = 0x86;
            REGISTER(32, WATCHDOG_REGISTERS + 4 * preload) = 1;
        }
        REGISTER(16, WATCHDOG_CONFIG + WATCHDOG_MODE) = WATCHDOG_MODE_NO_INTERRUPT;
        REGISTER(8, WATCHDOG_CONFIG + WATCHDOG_LOCK) = WATCHDOG_ENABLE;
    }
    for (;;) {
        __asm__ volatile("waiti 15");
    }
}
