/* The calls that a port may leave out. */
#include "core.h"

__attribute__((weak)) bool dspexc_port_readable(uintptr_t address, uint32_t size)
{
    (void)address;
    (void)size;
    return true;
}

__attribute__((weak)) void dspexc_port_write_back(const volatile void *address, size_t size)
{
    (void)address;
    (void)size;
}

#if DSPEXC_POINTED_BYTES
__attribute__((weak)) bool dspexc_port_is_ram(uintptr_t address, uint32_t size)
{
    (void)address;
    (void)size;
    return false;
}
#endif

#if DSPEXC_THREADS
__attribute__((weak)) bool dspexc_port_registers(const struct dspexc_context *context,
                                                 struct dspexc_registers *registers)
{
    (void)context;
    (void)registers;
    return false;
}
#endif

#if DSPEXC_USER_MODE
__attribute__((weak)) bool dspexc_port_system_call(const struct dspexc_context *context,
                                                   uintptr_t sp, struct dspexc_system_call *call)
{
    (void)context;
    (void)sp;
    (void)call;
    return false;
}

__attribute__((weak)) void dspexc_port_flush_tlb(void)
{
}
#endif
