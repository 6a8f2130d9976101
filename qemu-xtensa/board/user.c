/* User mode: one thread may give up its privileges, and then has two system calls. */
#include "board.h"

#define CALL_PEEK 0 /* any other first word is the header of a log entry */
#define SYSCALL_BYTES 3

/* The stack of the thread that is in user mode. Reading PS is itself a privilege. */
static volatile uintptr_t user_stack_base, user_stack_size;

void board_enter_user_mode(void)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    user_stack_base = board_context()->stack_base;
    user_stack_size = board_context()->stack_size;
    board_open_memory_to_user_mode();
    board_unmask(ps | BOARD_PS_USER_RING);
}

static inline __attribute__((always_inline)) uint32_t
system_call(uint32_t first, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    register uint32_t a2 DSPEXC_ARCH_IN("a2") = first;
    register uint32_t a3 DSPEXC_ARCH_IN("a3") = a;
    register uint32_t a4 DSPEXC_ARCH_IN("a4") = b;
    register uint32_t a5 DSPEXC_ARCH_IN("a5") = c;
    register uint32_t a6 DSPEXC_ARCH_IN("a6") = d;
    __asm__ volatile("syscall" : "+r"(a2) : "r"(a3), "r"(a4), "r"(a5), "r"(a6) : "memory");
    return a2;
}

uint32_t board_kernel_peek(uintptr_t address)
{
    return system_call(CALL_PEEK, address, 0, 0, 0);
}

bool dspexc_port_forward_log(uint32_t header, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    bool is_user_mode = user_stack_base - (uintptr_t)__builtin_frame_address(0) < user_stack_size;
    if (is_user_mode) {
        system_call(header, a, b, c, d);
    }
    return is_user_mode;
}

void board_system_call(struct dspexc_registers *caller)
{
    uint32_t *a = caller->a;
    if (a[2] == CALL_PEEK) {
        a[2] = *(const volatile uint32_t *)(uintptr_t)a[3];
    } else {
        dspexc_log_forwarded(a[2], a[3], a[4], a[5], a[6]);
    }
    caller->pc += SYSCALL_BYTES;
}
