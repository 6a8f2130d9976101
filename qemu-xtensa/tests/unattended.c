/* Numbered log lines, enough to lap a FIFO, and a firmware's own handler for the hand-over. */
#include "app.h"

#define SCENARIO_BURST SCENARIO_FIRST_EXTRA
#define SCENARIO_CHOOSE_HANDLER (SCENARIO_FIRST_EXTRA + 1)

/* Words of the window that are the platform's, where a test can see them. */
#define LINES_WRITTEN (dspexc_window.platform[0])
#define HAND_OVERS (dspexc_window.platform[1])

static bool handler_never_returns;

void scenario_extra(uint32_t scenario, uint32_t argument)
{
    if (scenario == SCENARIO_CHOOSE_HANDLER) {
        handler_never_returns = argument != 0;
    }
    for (uint32_t i = 0; scenario == SCENARIO_BURST && i < argument; i++) {
        uint32_t line = LINES_WRITTEN;
        DSPEXC_LOG_ERROR("line %u, %#x, %#x", line, ~line, 0x11FE11FE);
        LINES_WRITTEN = line + 1;
    }
}

#if DSPEXC_HAVE_HAND_OVER
void dspexc_port_hand_over(void)
{
    HAND_OVERS++;
    DSPEXC_LOG_ERROR("the firmware's own handler runs");
    if (handler_never_returns) {
        __asm__ volatile("ill");
    }
}
#endif
