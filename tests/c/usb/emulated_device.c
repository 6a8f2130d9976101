/* USB devices for the real libusb to find: umockdev stands in for the kernel, and fw/src/usb.c
 * answers the control requests. The tests load this as a library (Links/EmulatedUsb.cs). */
#include <errno.h>
#include <fcntl.h>
#include <linux/usbdevice_fs.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <umockdev.h>
#include <unistd.h>

#include "dspexc/usb.h"

#define SETUP_SIZE 8
#define INTERFACE 1
#define PROTOCOL_BYTE 7

/* Sees each request with the device's result, and returns what the host gets instead: a length, or
 * minus an errno. -ESHUTDOWN pulls the cable. */
typedef int32_t (*meddler)(const uint8_t *setup, uint8_t *data, int32_t result);

/* One stay on the bus. It is never freed, since the host may hold it open after the unplugging. */
struct device {
    struct dspexc_usb usb;
    uint32_t buffer_size;
    meddler meddle;
    char *path;
    atomic_bool gone;
    UMockdevIoctlClient *claimant;
};

static UMockdevTestbed *testbed;

static UMockdevIoctlData *resolve(UMockdevIoctlData *parent, size_t offset, size_t size)
{
    return umockdev_ioctl_data_resolve(parent, offset, size, NULL);
}

static int submit(struct device *device, UMockdevIoctlClient *client)
{
    UMockdevIoctlData *argument = umockdev_ioctl_client_get_arg(client);
    UMockdevIoctlData *request = resolve(argument, 0, sizeof(struct usbdevfs_urb));
    struct usbdevfs_urb *urb = (struct usbdevfs_urb *)request->data;
    g_autoptr(UMockdevIoctlData) buffer =
        resolve(request, offsetof(struct usbdevfs_urb, buffer), urb->buffer_length);

    uint8_t *setup = buffer->data, *data = setup + SETUP_SIZE;
    uint32_t length = urb->buffer_length - SETUP_SIZE;
    int32_t result = dspexc_usb_owns(setup) ? dspexc_usb_serve(&device->usb, setup, data,
                                                               MIN(length, device->buffer_size))
                                            : DSPEXC_USB_STALL;
    bool to_host = setup[0] & 0x80;
    if (result == 0 && !to_host) {
        result = (int32_t)length;
    }
    result = device->meddle(setup, data, result == DSPEXC_USB_STALL ? -EPIPE : result);
    if (result == -ESHUTDOWN) {
        device->gone = true;
    }

    urb->status = MIN(result, 0);
    urb->actual_length = MAX(result, 0);
    g_object_set_data(G_OBJECT(client), "finished", request);
    return 0;
}

static int reap(const struct device *device, UMockdevIoctlClient *client)
{
    g_autoptr(UMockdevIoctlData) request = g_object_steal_data(G_OBJECT(client), "finished");
    if (!request) {
        return device->gone ? ENODEV : EAGAIN;
    }
    g_autoptr(UMockdevIoctlData) slot =
        resolve(umockdev_ioctl_client_get_arg(client), 0, sizeof(void *));
    umockdev_ioctl_data_set_ptr(slot, 0, request);
    return 0;
}

/* Returns an errno. */
static int serve(struct device *device, UMockdevIoctlClient *client)
{
    unsigned long request = umockdev_ioctl_client_get_request(client);
    if (request == USBDEVFS_REAPURBNDELAY) {
        return reap(device, client);
    }
    if (device->gone) {
        return ENODEV;
    }
    if (request == USBDEVFS_SUBMITURB) {
        return submit(device, client);
    }
    if (request != USBDEVFS_CLAIMINTERFACE && request != USBDEVFS_RELEASEINTERFACE) {
        return ENOTTY;
    }

    g_autoptr(UMockdevIoctlData) number =
        resolve(umockdev_ioctl_client_get_arg(client), 0, sizeof(unsigned));
    if (*(unsigned *)number->data != INTERFACE) {
        return ENOENT;
    }
    if (device->claimant && device->claimant != client) {
        return EBUSY;
    }
    device->claimant = request == USBDEVFS_CLAIMINTERFACE ? client : NULL;
    return 0;
}

static gboolean on_ioctl(UMockdevIoctlBase *handler, UMockdevIoctlClient *client, gpointer device)
{
    (void)handler;
    int error = serve(device, client);
    umockdev_ioctl_client_complete(client, error ? -1 : 0, error);
    return TRUE;
}

/* Device 1209:0001, with an audio interface and then ours, or some other vendor's. */
static char *describe_in_hex(bool announces)
{
    uint8_t last[] = {DSPEXC_USB_INTERFACE(INTERFACE)};
    if (!announces) {
        last[PROTOCOL_BYTE] = 0;
    }

    GString *hex = g_string_new("120100020000004009120100000100000001" /* device */
                                "09021B000201008032"                   /* configuration */
                                "090400000001010000");                 /* audio */
    for (size_t i = 0; i < sizeof(last); i++) {
        g_string_append_printf(hex, "%02X", last[i]);
    }
    return g_string_free(hex, FALSE);
}

/* From here on this process sees an empty bus in place of the machine's. */
void bus_start(void)
{
    testbed = umockdev_testbed_new();
    if (!umockdev_in_mock_environment()) {
        g_error("not under umockdev-wrapper");
    }
}

void bus_stop(void)
{
    g_object_unref(testbed);
}

struct device *bus_plug(int port, bool announces, const char *window_path, uint32_t window_size,
                        uint32_t buffer_size, void (*reset)(void), meddler meddle)
{
    int file = open(window_path, O_RDWR);
    void *window = mmap(NULL, window_size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    g_assert(window != MAP_FAILED);
    close(file);

    struct device *device = g_new0(struct device, 1);
    device->usb = (struct dspexc_usb){window, window_size, reset};
    device->buffer_size = buffer_size;
    device->meddle = meddle;
    device->path = g_strdup_printf("/sys/devices/1-%d", port);

    /* As on a real bus, each stay has a new address. */
    static int address = 1;
    g_autofree char *node = g_strdup_printf("/dev/bus/usb/001/%03d", ++address);
    g_autofree char *hex = describe_in_hex(announces);
    g_autofree char *record = g_strdup_printf(
        "P: /devices/1-%d\nN: %s=%s\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\nE: DEVNAME=%s\n"
        "A: busnum=1\\n\nA: devnum=%d\\n\nA: speed=480\\n\nA: bConfigurationValue=1\\n\n"
        "H: descriptors=%s\n",
        port, node + strlen("/dev/"), hex, node, address, hex);

    /* The handler comes first, for a host that opens the device the moment that it appears. */
    GError *error = NULL;
    UMockdevIoctlBase *handler = umockdev_ioctl_base_new();
    g_signal_connect(handler, "handle-ioctl", G_CALLBACK(on_ioctl), device);
    if (!umockdev_testbed_attach_ioctl(testbed, node, handler, &error) ||
        !umockdev_testbed_add_from_string(testbed, record, &error)) {
        g_error("%s", error->message);
    }
    return device;
}

void bus_unplug(struct device *device)
{
    device->gone = true;
    umockdev_testbed_remove_device(testbed, device->path);
}
