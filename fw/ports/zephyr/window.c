/* Places the window, and sets it up before anything else in the kernel can crash. */
#include <zephyr/init.h>
#include <zephyr/kernel.h>

#include "dspexc/dspexc.h"
#include "dspexc/window.h"

#if defined(CONFIG_DSPEXC_WINDOW_CHOSEN)
#define WINDOW_ADDRESS DT_REG_ADDR(DT_CHOSEN(dspexc_window))

#elif defined(CONFIG_DSPEXC_WINDOW_INTEL_DEBUG)
#include <adsp_debug_window.h>

#define SLOT_TYPE 0x57435844U /* "DXCW" */
#define SLOTS (DSPEXC_WINDOW_SIZE / ADSP_DW_SLOT_SIZE)
#define SLOT_OFFSET offsetof(struct adsp_debug_window, slots[CONFIG_DSPEXC_INTEL_DEBUG_SLOT])
#define UNCACHED(address) (((address)&0x1FFFFFFFU) | (uint32_t)CONFIG_XTENSA_UNCACHED_REGION << 29)
#define WINDOW_ADDRESS UNCACHED(WIN2_MBASE + WIN2_OFFSET + SLOT_OFFSET)

BUILD_ASSERT(SLOT_OFFSET + DSPEXC_WINDOW_SIZE <= CONFIG_MEMORY_WIN_2_SIZE,
             "the debug window has no room for DspExc: set CONFIG_MEMORY_WIN_2_SIZE to "
             "4096 * (CONFIG_DSPEXC_INTEL_DEBUG_SLOT + 3), which is 20480 by default");
#ifdef CONFIG_SOF_DEBUG_STREAM_SLOT
BUILD_ASSERT(!IN_RANGE(CONFIG_SOF_DEBUG_STREAM_SLOT_NUMBER - CONFIG_DSPEXC_INTEL_DEBUG_SLOT, 0,
                       SLOTS - 1),
             "SOF's debug stream lies in DspExc's window: change CONFIG_DSPEXC_INTEL_DEBUG_SLOT");
#endif

#else
/* Not cleared at boot, so that the host can count the boots. */
__noinit volatile struct dspexc_window dspexc_window;
#endif

/* In sections.ld. */
extern const struct {
    uint32_t name_size, id_size, type;
    char name[4];
    uint8_t id[];
} dspexc_zephyr_build_id_note;

static int set_up_window(void)
{
#ifdef WINDOW_ADDRESS
    GEN_ABSOLUTE_SYM(dspexc_window, WINDOW_ADDRESS);
#endif
#ifdef CONFIG_DSPEXC_WINDOW_INTEL_DEBUG
    for (int slot = 0; slot < SLOTS; slot++) {
        ADSP_DW->descs[CONFIG_DSPEXC_INTEL_DEBUG_SLOT + slot].type = SLOT_TYPE;
    }
#endif
    dspexc_init(dspexc_zephyr_build_id_note.id, dspexc_zephyr_build_id_note.id_size);
    return 0;
}

SYS_INIT(set_up_window, EARLY, 0);
