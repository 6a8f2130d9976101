/* The frames in which Zephyr saves registers on Xtensa. From the top down, a frame is a base save
 * area, up to three groups of four registers from a4 on, and a word that points to the base save
 * area. That word's address is the frame's handle. */
#ifndef DSPEXC_ZEPHYR_FRAMES_H
#define DSPEXC_ZEPHYR_FRAMES_H

#include "dspexc/rtos.h"

/* The base save area's size, and offsets in it. They depend on the core and on Zephyr's options. */
struct dspexc_zephyr_layout {
    uint32_t size;
    uint32_t pc, ps, a0, scratch, a2, a3;
};

/* Returns false when `handle` leads to no frame. */
bool dspexc_zephyr_read_frame(const struct dspexc_zephyr_layout *layout, uintptr_t handle,
                              struct dspexc_registers *registers);

/* The same for a thread in a system call, whose frame lies at the top of its privileged stack. */
bool dspexc_zephyr_read_system_call(const struct dspexc_zephyr_layout *layout, uintptr_t stack_top,
                                    struct dspexc_registers *registers);

/* The handle of the frame that an interrupt of the stopped code has saved, or 0. The innermost
 * interrupt has `depth` 0. */
uintptr_t dspexc_zephyr_find_interrupt(const struct dspexc_zephyr_layout *layout, uint32_t depth);

#endif
