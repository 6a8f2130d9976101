/* Serves the window over USB, as vendor requests on the control endpoint (docs/links.md).
 *
 * src/usb.c needs nothing else of the recorder and keeps no state, so it builds for any processor
 * that sees the window. That processor must go on serving USB after the DSP has crashed.
 *
 * Add DSPEXC_USB_INTERFACE() to the configuration descriptor. In the stack's callback for control
 * requests, when dspexc_usb_owns() the request: receive its data stage if it has one from the host,
 * call dspexc_usb_serve(), and then send the result or stall. */
#ifndef DSPEXC_USB_H
#define DSPEXC_USB_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The 9 bytes of an interface without endpoints, by which hosts know the device. */
#define DSPEXC_USB_INTERFACE(number) 9, 4, (number), 0, 0, 0xFF, 'D', 'X', 0

/* The least room for a reply. More makes reads faster, up to 4096. */
#define DSPEXC_USB_MIN_BUFFER 16

#define DSPEXC_USB_STALL (-1)

struct dspexc_usb {
    volatile void *window; /* aligned to 4 bytes, and not cached */
    uint32_t window_size;  /* in bytes; nothing beyond it is read or written */
    /* Restarts the DSP, or NULL. It should not wait for the boot. */
    void (*reset)(void);
};

/* Whether this SETUP packet, as it came over the bus, is for dspexc_usb_serve(). */
bool dspexc_usb_owns(const uint8_t setup[8]);

/* Serves one request, without blocking. For a request to the host, `data` has room for `size`
 * bytes; for one from the host, it holds the `size` bytes received. It needs no alignment.
 * Returns the number of bytes to send, which is 0 for a request from the host, or
 * DSPEXC_USB_STALL for any that is malformed or reaches outside the window. */
int32_t dspexc_usb_serve(const struct dspexc_usb *usb, const uint8_t setup[8], uint8_t *data,
                         uint32_t size);

#ifdef __cplusplus
}
#endif
#endif
