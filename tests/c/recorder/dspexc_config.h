/* The test that builds these files chooses DSPEXC_FIFO_SIZE and DSPEXC_HOST_PATIENCE_MS. */
#define DSPEXC_AR_COUNT 64
#define DSPEXC_CLOCK_HZ 1000
#define DSPEXC_REQUEST_LEVEL 3
#define DSPEXC_THREADS 1
#define DSPEXC_MAX_REGIONS 2
