#include "core.h"

/* Leaves a note that makes the trap that follows an assertion or a panic. Interrupts stay masked,
 * so that no other crash on this core can come between the two. */
void dspexc_panic_prepare_(uint32_t site, uint32_t code, uint32_t a, uint32_t b, uint32_t c,
                           uint32_t d)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    struct dspexc_core *core = &dspexc_cores[dspexc_arch_core()].state;
    DSPEXC_PIN(core);
    if (core->recording == DSPEXC_RECORDING) {
        return;
    }
    core->panic_ps = ps;
    core->extension.site = site;
    core->extension.code = code;
    core->extension.args[0] = a;
    core->extension.args[1] = b;
    core->extension.args[2] = c;
    core->extension.args[3] = d;
}
