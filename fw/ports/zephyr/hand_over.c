/* Runs what Zephyr would have run after the crash: its core dump, and the application's handler. */
#include <zephyr/kernel.h> /* first, since coredump.h relies on it */

#include <string.h>
#include <xtensa_asm2_context.h>
#include <zephyr/debug/coredump.h>
#include <zephyr/fatal.h>

#include "dspexc/port.h"
#include "panic_site.h"

/* Zephyr takes the stack pointer from where the frame lies, so it goes right below the crash's.
 * Returns NULL when that is not on the stack. */
static const struct arch_esf *push_frame(const volatile struct dspexc_record *record,
                                         const volatile struct dspexc_extension *extension)
{
    uint32_t a[16];
    for (uint32_t i = 0; i < ARRAY_SIZE(a); i++) {
        a[i] = record->ar[(4 * record->windowbase + i) % DSPEXC_AR_COUNT];
    }
    _xtensa_irq_stack_frame_a15_t *frame = (_xtensa_irq_stack_frame_a15_t *)a[1] - 1;
    if (a[1] % 4 != 0 || a[1] > extension->stack_base ||
        extension->stack_base - (uintptr_t)frame > extension->stack_size) {
        return NULL;
    }

    /* The caller's registers at the frame's end are part of the dump, and stay. */
    memset(frame, 0, offsetof(_xtensa_irq_stack_frame_a15_t, bsa.caller_a0));
    frame->ptr_to_bsa = &frame->bsa;
    memcpy(&frame->a4, &a[4], 4 * sizeof(a[0]));
    memcpy(&frame->a8, &a[8], 4 * sizeof(a[0]));
    memcpy(&frame->a12, &a[12], 4 * sizeof(a[0]));
    frame->bsa.a0 = a[0];
    frame->bsa.a2 = a[2];
    frame->bsa.a3 = a[3];
    frame->bsa.pc = extension->pc;
    frame->bsa.ps = extension->ps;
    frame->bsa.sar = extension->sar;
    frame->bsa.exccause = record->exccause;
    frame->bsa.excvaddr = record->excvaddr;
#if XCHAL_HAVE_LOOPS
    frame->bsa.lbeg = extension->lbeg;
    frame->bsa.lend = extension->lend;
    frame->bsa.lcount = extension->lcount;
#endif
    return (const void *)frame;
}

/* The way back from panic_for() in fatal.c. */
static unsigned int reason_of(const volatile struct dspexc_extension *extension)
{
    if (extension->kind == DSPEXC_KIND_EXCEPTION ||
        extension->kind == DSPEXC_KIND_DOUBLE_EXCEPTION) {
        return K_ERR_CPU_EXCEPTION;
    }
    switch (dspexc_panic_site_reason(extension->site)) {
    case DSPEXC_REASON_OOPS:
        return K_ERR_KERNEL_OOPS;
    case DSPEXC_REASON_STACK_CHECK:
        return K_ERR_STACK_CHK_FAIL;
    case DSPEXC_REASON_UNHANDLED_INTERRUPT:
        return K_ERR_SPURIOUS_IRQ;
    case DSPEXC_REASON_PANIC:
        return extension->code ? extension->code : K_ERR_KERNEL_PANIC;
    default:
        return K_ERR_KERNEL_PANIC;
    }
}

void dspexc_port_hand_over(void)
{
    const volatile struct dspexc_extension *extension =
        &dspexc_window.extensions[dspexc_arch_core()];
    const struct arch_esf *frame =
        push_frame(&dspexc_window.records[dspexc_arch_core()], extension);
    unsigned int reason = reason_of(extension);

#if defined(CONFIG_USERSPACE) && XCHAL_HAVE_THREADPTR
    dspexc_arch_set_threadptr(0); /* or Zephyr would take this code for the user thread's */
#endif
    coredump(reason, frame, _current);
    k_sys_fatal_error_handler(reason, frame);
}
