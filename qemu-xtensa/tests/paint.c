/* Paints this core's recorder stack, so that a later crash shows how much of it was used. */
#include "../../fw/src/core.h"
#include "app.h"

void scenario_extra(uint32_t scenario, uint32_t argument)
{
    (void)scenario;
    for (uint32_t i = 0; i < DSPEXC_STACK_SIZE / 4; i++) {
        dspexc_cores[board_core()].stack[i] = argument;
    }
}
