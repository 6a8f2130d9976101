/* The device side of the USB link. */
#include "dspexc/usb.h"
#include "words.h"

#define VENDOR_OUT 0x40
#define VENDOR_IN 0xC0
#define REQUEST_INFO 0xD0
#define REQUEST_READ 0xD1
#define REQUEST_WRITE 0xD2
#define REQUEST_RESET 0xD3

#define INFO_MAGIC 0x55435844U /* "DXCU" */
#define INFO_VERSION (1U << 16)
#define INFO_SIZE 16
#define FEATURE_RESET 1

static uint32_t get_word(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void put_word(uint8_t *bytes, uint32_t word)
{
    for (uint32_t i = 0; i < 4; i++) {
        bytes[i] = (uint8_t)(word >> 8 * i);
    }
}

static bool is_inside(const struct dspexc_usb *usb, uint32_t offset, uint32_t length)
{
    return (offset | length) % 4 == 0 && offset <= usb->window_size &&
           length <= usb->window_size - offset;
}

/* The host relies on the order of its accesses, as when it reads a FIFO's pointer, then its data.
 */
static volatile uint32_t *next_word(const struct dspexc_usb *usb, uint32_t offset)
{
    dspexc_fence();
    return (volatile uint32_t *)usb->window + offset / 4;
}

static int32_t describe(const struct dspexc_usb *usb, uint8_t *data)
{
    put_word(data, INFO_MAGIC);
    put_word(data + 4, INFO_VERSION);
    put_word(data + 8, usb->window_size);
    put_word(data + 12, usb->reset ? FEATURE_RESET : 0);
    return INFO_SIZE;
}

static int32_t read_window(const struct dspexc_usb *usb, uint32_t offset, uint8_t *data,
                           uint32_t length)
{
    for (uint32_t i = 0; i < length; i += 4) {
        put_word(data + i, *next_word(usb, offset + i));
    }
    return (int32_t)length;
}

bool dspexc_usb_owns(const uint8_t setup[8])
{
    return (setup[0] == VENDOR_IN || setup[0] == VENDOR_OUT) && setup[1] >= REQUEST_INFO &&
           setup[1] <= REQUEST_RESET;
}

int32_t dspexc_usb_serve(const struct dspexc_usb *usb, const uint8_t setup[8], uint8_t *data,
                         uint32_t size)
{
    uint32_t offset = get_word(setup + 2); /* wValue, then wIndex */
    uint32_t length = setup[6] | (uint32_t)setup[7] << 8;
    uint32_t room = (length < size ? length : size) & ~3U;

    switch ((uint32_t)setup[0] << 8 | setup[1]) {
    case (uint32_t)VENDOR_IN << 8 | REQUEST_INFO:
        return offset == 0 && room >= INFO_SIZE ? describe(usb, data) : DSPEXC_USB_STALL;
    case (uint32_t)VENDOR_IN << 8 | REQUEST_READ:
        return room > 0 && is_inside(usb, offset, length) ? read_window(usb, offset, data, room)
                                                          : DSPEXC_USB_STALL;
    case (uint32_t)VENDOR_OUT << 8 | REQUEST_WRITE:
        if (length != 4 || size != 4 || !is_inside(usb, offset, length)) {
            return DSPEXC_USB_STALL;
        }
        *next_word(usb, offset) = get_word(data);
        return 0;
    case (uint32_t)VENDOR_OUT << 8 | REQUEST_RESET:
        if (offset != 0 || length != 0 || !usb->reset) {
            return DSPEXC_USB_STALL;
        }
        usb->reset();
        return 0;
    default:
        return DSPEXC_USB_STALL;
    }
}
