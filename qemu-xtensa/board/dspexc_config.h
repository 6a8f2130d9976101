/* The recorder's settings for the emulated board. Those of its core come from core/. */
#ifndef BOARD_DSPEXC_CONFIG_H
#define BOARD_DSPEXC_CONFIG_H

#define DSPEXC_CLOCK_HZ 40000000
#define DSPEXC_HEARTBEAT_PERIOD_US 5000
#define DSPEXC_HAVE_RESET 1
#define DSPEXC_THREADS 1
#define DSPEXC_MAX_REGIONS 4
#define DSPEXC_MAX_MODULES 4
#define DSPEXC_USER_MODE 1
#define DSPEXC_RTOS_PANICS 1
#define DSPEXC_COPROCESSORS 1

#ifndef DSPEXC_REQUEST_LEVEL
#define DSPEXC_REQUEST_LEVEL 3
#endif
#ifndef DSPEXC_REQUEST_PERIOD_US
#define DSPEXC_REQUEST_PERIOD_US 5000
#endif
#ifndef DSPEXC_HOST_PATIENCE_MS
#define DSPEXC_HOST_PATIENCE_MS 1000
#endif
#ifndef DSPEXC_RETAINED
#define DSPEXC_RETAINED 1
#endif
#ifndef DSPEXC_HISTORY
#define DSPEXC_HISTORY 1
#endif
#ifndef DSPEXC_BLACKBOX
#define DSPEXC_BLACKBOX 1
#endif

/* Makes the RTOS treat the core as Zephyr does Intel's; README.md says how. */
#ifndef BOARD_POSSESSIVE_RTOS
#define BOARD_POSSESSIVE_RTOS 0
#endif
#if BOARD_POSSESSIVE_RTOS
#define DSPEXC_PORT_CONTEXT 1
#define DSPEXC_OPAQUE_CONTEXTS 1
#define DSPEXC_SCRATCH_EXCEPTION misc0
#define DSPEXC_SCRATCH_DOUBLE excsave1
#define DSPEXC_SELF_TEST 1
#endif

#endif
