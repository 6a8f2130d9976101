/* Copy this directory into your firmware, and go through each comment that starts with PORT.
 * include/dspexc/config.h lists all settings. */
#ifndef TEMPLATE_DSPEXC_CONFIG_H
#define TEMPLATE_DSPEXC_CONFIG_H

/* PORT: your cores. The last two are XCHAL_NUM_AREGS and XCHAL_HAVE_LOOPS in core-isa.h. */
#define DSPEXC_CORES 1
#define DSPEXC_MASTER_CORE 0
#define DSPEXC_AR_COUNT 32
#define DSPEXC_HAVE_LOOPS 1

/* PORT: the rate of the clock that port.c reads. */
#define DSPEXC_CLOCK_HZ 40000000

/* PORT: remove this, and the call, once dspexc_self_test() returns NULL on every core. */
#define DSPEXC_SELF_TEST 1

#endif
