#include "frames.h"
#include "dspexc/port.h"

#define HANDLE_BYTES 4U
#define GROUP_BYTES 16U
#define MAX_GROUPS 3U
#define SYSCALL_INSTRUCTION_BYTES 3U
#define MAX_FRAMES 1024 /* a corrupt stack may loop */

static uint32_t word_at(uintptr_t address)
{
    return *(const volatile uint32_t *)address;
}

static bool may_be_frame(uintptr_t handle, uintptr_t base_area)
{
    uintptr_t between = base_area - handle - HANDLE_BYTES;
    return handle % 4 == 0 && between % GROUP_BYTES == 0 && between / GROUP_BYTES <= MAX_GROUPS;
}

bool dspexc_zephyr_read_frame(const struct dspexc_zephyr_layout *layout, uintptr_t handle,
                              struct dspexc_registers *registers)
{
    if (handle == 0 || handle % 4 != 0 || !dspexc_port_readable(handle, HANDLE_BYTES)) {
        return false;
    }
    uintptr_t base_area = word_at(handle);
    if (!may_be_frame(handle, base_area) ||
        !dspexc_port_readable(handle, (uint32_t)(base_area + layout->size - handle))) {
        return false;
    }

    registers->pc = word_at(base_area + layout->pc);
    registers->ps = word_at(base_area + layout->ps);
    registers->a[0] = word_at(base_area + layout->a0);
    registers->a[1] = (uint32_t)base_area + layout->size;
    registers->a[2] = word_at(base_area + layout->a2);
    registers->a[3] = word_at(base_area + layout->a3);

    /* A group that was not saved belongs to a caller, and is not in use. */
    for (uintptr_t number = 4; number < 16; number++) {
        uintptr_t group = base_area - number / 4 * GROUP_BYTES;
        registers->a[number] = group > handle ? word_at(group + number % 4 * 4) : 0;
    }
    return true;
}

bool dspexc_zephyr_read_system_call(const struct dspexc_zephyr_layout *layout, uintptr_t stack_top,
                                    struct dspexc_registers *registers)
{
    /* The windows are spilled first, so every group is saved. */
    uintptr_t base_area = stack_top - layout->size;
    uintptr_t handle = base_area - (MAX_GROUPS * GROUP_BYTES + HANDLE_BYTES);
    if (!dspexc_zephyr_read_frame(layout, handle, registers) || registers->a[1] != stack_top) {
        return false;
    }
    registers->pc -= SYSCALL_INSTRUCTION_BYTES;
    registers->a[1] = word_at(base_area + layout->scratch);
    return true;
}

/* Zephyr calls a handler from the interrupted function's window, with the handle in a3. */
uintptr_t dspexc_zephyr_find_interrupt(const struct dspexc_zephyr_layout *layout, uint32_t depth)
{
    struct dspexc_walk walk;
    dspexc_walk_start(&walk);
    for (uint32_t frames = 0; frames < MAX_FRAMES && dspexc_walk_next(&walk); frames++) {
        uintptr_t handle = walk.a[3];
        uintptr_t base_area = walk.a[1] - layout->size;
        if (may_be_frame(handle, base_area) && dspexc_port_readable(handle, HANDLE_BYTES) &&
            word_at(handle) == base_area && depth-- == 0) {
            return handle;
        }
    }
    return 0;
}
