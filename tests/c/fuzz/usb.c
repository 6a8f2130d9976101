/* Any control request. Window and buffer have their exact sizes, so that ASan guards both. */
#include <assert.h>
#include <stdlib.h>

#include "dspexc/usb.h"
#include "input.h"

static void reset(void)
{
}

void fuzz_usb(struct input *input)
{
    uint8_t setup[8];
    for (size_t i = 0; i < sizeof setup; i++) {
        setup[i] = (uint8_t)take(input, 1);
    }
    uint32_t window_size = take(input, 2) + 1;
    uint32_t size = take(input, 2);
    void *window = calloc(window_size, 1);
    uint8_t *buffer = calloc(size + 1, 1);
    const struct dspexc_usb usb = {window, window_size, take(input, 1) % 2 ? reset : NULL};

    int32_t sent = dspexc_usb_serve(&usb, setup, buffer + 1, size);
    int32_t asked = setup[6] | setup[7] << 8;
    assert(sent == DSPEXC_USB_STALL ||
           (dspexc_usb_owns(setup) && sent >= 0 && sent <= (int32_t)size && sent <= asked));
    free(buffer);
    free(window);
}
