/* Where this build of Zephyr puts registers in the frames that it saves. */
#ifndef DSPEXC_ZEPHYR_LAYOUT_H
#define DSPEXC_ZEPHYR_LAYOUT_H

#include <xtensa_asm2_context.h>
#include <zephyr/kernel.h>

#include "portable/frames.h"

static const struct dspexc_zephyr_layout layout = {
    .size = sizeof(_xtensa_irq_bsa_t),
    .pc = offsetof(_xtensa_irq_bsa_t, pc),
    .ps = offsetof(_xtensa_irq_bsa_t, ps),
    .a0 = offsetof(_xtensa_irq_bsa_t, a0),
    .scratch = offsetof(_xtensa_irq_bsa_t, scratch),
    .a2 = offsetof(_xtensa_irq_bsa_t, a2),
    .a3 = offsetof(_xtensa_irq_bsa_t, a3),
};

#endif
