/* Zephyr's own fatal errors. The linker sends calls of each function here, to its __wrap_ twin. */
#include <zephyr/kernel.h>

#include "dspexc/rtos.h"
#include "layout.h"

static struct dspexc_panic panic_for(unsigned int reason, uint32_t own_frames)
{
    struct dspexc_panic panic = {.reason = DSPEXC_REASON_PANIC, .own_frames = own_frames};
    if (reason == K_ERR_KERNEL_OOPS) {
        panic.reason = DSPEXC_REASON_OOPS;
    } else if (reason == K_ERR_STACK_CHK_FAIL) {
        panic.reason = DSPEXC_REASON_STACK_CHECK;
    } else if (reason == K_ERR_SPURIOUS_IRQ) {
        panic.reason = DSPEXC_REASON_UNHANDLED_INTERRUPT;
    } else if (reason != K_ERR_KERNEL_PANIC) {
        panic.code = reason;
    }
    return panic;
}

static void copy_special_registers(struct dspexc_saved_frame *frame, const _xtensa_irq_bsa_t *saved)
{
    frame->exccause = saved->exccause;
    frame->excvaddr = saved->excvaddr;
    frame->sar = saved->sar;
#if XCHAL_HAVE_LOOPS
    frame->lbeg = saved->lbeg;
    frame->lend = saved->lend;
    frame->lcount = saved->lcount;
#endif
}

/* In user mode, k_oops() is a system call. The report starts where that was made. */
static void enter_if_from_user_mode(unsigned int reason)
{
#ifdef CONFIG_USERSPACE
    struct dspexc_saved_frame frame = {0};
    uintptr_t stack_top = (uintptr_t)_current->arch.psp;
    if (!k_is_in_isr() && stack_top - (uintptr_t)&frame < CONFIG_PRIVILEGED_STACK_SIZE &&
        dspexc_zephyr_read_system_call(&layout, stack_top, &frame.registers) &&
        frame.registers.a[2] == K_SYSCALL_XTENSA_USER_FAULT) {
        struct dspexc_panic panic = panic_for(reason, 0);
        copy_special_registers(&frame, (const _xtensa_irq_bsa_t *)stack_top - 1);
        dspexc_enter(&frame, &panic);
    }
#else
    ARG_UNUSED(reason);
#endif
}

/* k_panic(), k_oops() and the stack checks. */
void __wrap_xtensa_arch_except(int reason)
{
    enter_if_from_user_mode(reason);
    struct dspexc_panic panic = panic_for(reason, 1);
    dspexc_rtos_panic(&panic);
}

/* A system call has refused its arguments, through arch_syscall_oops(). */
void __wrap_xtensa_arch_kernel_oops(int reason, void *system_call)
{
    ARG_UNUSED(system_call);
    struct dspexc_panic panic = panic_for(reason, 2);
    panic.text = "a system call refused its arguments";
    dspexc_rtos_panic(&panic);
}

/* Zephyr gives this the reason of its stack sentinel, but the stack need not be full. */
void __wrap___stack_chk_fail(void)
{
    struct dspexc_panic panic = panic_for(K_ERR_KERNEL_PANIC, 1);
    panic.text = "its stack canary was overwritten";
    dspexc_rtos_panic(&panic);
}

/* This also ends a hand-over: a trap inside the recorder leads back into it. */
void __wrap_k_fatal_halt(unsigned int reason)
{
    struct dspexc_panic panic = panic_for(reason, 1);
    dspexc_rtos_panic(&panic);
}

/* An interrupt with no handler, or an exception that vectors.S has not seen or has passed on. */
void __wrap_xtensa_fatal_error(unsigned int reason, const struct arch_esf *handle)
{
    struct dspexc_panic panic = panic_for(reason, 1);
    struct dspexc_saved_frame frame = {0};
    if (!dspexc_zephyr_read_frame(&layout, (uintptr_t)handle, &frame.registers)) {
        dspexc_rtos_panic(&panic);
    }
    copy_special_registers(&frame, ((const _xtensa_irq_stack_frame_raw_t *)handle)->ptr_to_bsa);

    /* Zephyr counts the exception as an interrupt, but the frame is from before it. */
    dspexc_arch_mask_interrupts();
    _current_cpu->nested--;
    dspexc_enter(&frame, reason == K_ERR_CPU_EXCEPTION ? NULL : &panic);
}
