/* The heap, which follows the firmware's variables. The recorder may follow pointers into both. */
#include "board.h"

#define ALIGNMENT 16U

extern uint8_t data_start[], heap_start[], heap_end[];

static volatile uint32_t bytes_taken;

void *board_allocate(uint32_t size)
{
    size = (size + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
    uint32_t end = board_atomic_add(&bytes_taken, size);
    DSPEXC_ASSERT(end <= (uintptr_t)heap_end - (uintptr_t)heap_start);

    volatile uint8_t *bytes = heap_start + end - size;
    for (uint32_t i = 0; i < size; i++) {
        bytes[i] = 0;
    }
    return (void *)bytes;
}

#if DSPEXC_POINTED_BYTES
bool dspexc_port_is_ram(uintptr_t address, uint32_t size)
{
    return address >= (uintptr_t)data_start && address < (uintptr_t)heap_end &&
           size <= (uintptr_t)heap_end - address;
}
#endif
