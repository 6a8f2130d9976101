/* Copy this directory into your firmware, and go through each comment that starts with PORT.
 * include/dspexc/config.h lists all settings. */
#ifndef TEMPLATE_DSPEXC_CONFIG_H
#define TEMPLATE_DSPEXC_CONFIG_H

/* PORT: your cores. */
#define DSPEXC_CORES 1
#define DSPEXC_MASTER_CORE 0

/* PORT: remove this if your toolchain has the core's xtensa/config/core-isa.h. If it has not, go
 * through include/dspexc/core_traits.h. */
#define DSPEXC_AR_COUNT 32

/* PORT: two special registers in which your RTOS keeps nothing. */
#define DSPEXC_SCRATCH_EXCEPTION excsave1
#define DSPEXC_SCRATCH_DOUBLE excsave2

/* A crash then leaves a backtrace in the window even when no host is reading. */
#define DSPEXC_HOST_PATIENCE_MS 1000

/* PORT: the rate of the clock that port.c reads. */
#define DSPEXC_CLOCK_HZ 40000000

/* PORT: remove this, and the call, once dspexc_self_test() returns NULL on every core. */
#define DSPEXC_SELF_TEST 1

#endif
