/* The MMU makes null pointers and stack overflows fault. At reset, way 6 of each TLB maps all
 * addresses one to one, in pieces of 512 MiB. */
#include "board.h"

#define PAGE_SIZE 4096U
#define PAGE_ACCESSIBLE 0x33U /* from every ring */
#define PAGE_FORBIDDEN 12U
#define SPANNING_WAY 6U
#define FIRMWARE 0x20000000U

/* Stacks are mapped page by page, from a page table, in a piece of their own. */
#define STACKS_VIRTUAL 0x40000000U
#define STACKS_PHYSICAL 0x23000000U
#define STACK_PAGES 1024U
#define PAGE_TABLE 0x23C00000U

static volatile uint32_t *const stack_pages = (uint32_t *)PAGE_TABLE + STACKS_VIRTUAL / PAGE_SIZE;
static volatile uint32_t pages_taken;

void board_prepare_stack_pages(void)
{
    for (uint32_t page = 0; page < STACK_PAGES; page++) {
        stack_pages[page] = PAGE_FORBIDDEN;
    }
}

void board_protect_memory(void)
{
    __asm__ volatile("wdtlb %0, %1\n\t"
                     "witlb %0, %1\n\t"
                     "wsr.ptevaddr %2\n\t"
                     "idtlb %3\n\t"
                     "isync"
                     :
                     : "r"(PAGE_FORBIDDEN), "r"(SPANNING_WAY), "r"(PAGE_TABLE),
                       "r"(STACKS_VIRTUAL | SPANNING_WAY)
                     : "memory");
}

void board_open_memory_to_user_mode(void)
{
    __asm__ volatile("wdtlb %0, %1\n\t"
                     "witlb %0, %1\n\t"
                     "isync"
                     :
                     : "r"(FIRMWARE | PAGE_ACCESSIBLE), "r"(FIRMWARE | SPANNING_WAY)
                     : "memory");
}

void *board_allocate_stack(uint32_t size)
{
    uint32_t count = size / PAGE_SIZE;
    uint32_t end = board_atomic_add(&pages_taken, count + 1);
    DSPEXC_ASSERT(size % PAGE_SIZE == 0 && end < STACK_PAGES);

    for (uint32_t page = end - count; page < end; page++) {
        stack_pages[page] = (STACKS_PHYSICAL + page * PAGE_SIZE) | PAGE_ACCESSIBLE;
    }
    return (void *)(STACKS_VIRTUAL + (end - count) * PAGE_SIZE);
}
