using DspExc.Readers.Model;

namespace DspExc.Readers.Ipc;

/// <summary>IPC3's header has only a type: a group in its top 4 bits, and a command in the next 12.</summary>
internal static class Ipc3Header
{
    public static IpcRequest Decode(uint header) =>
        new(3, header, null, NameOf(header >> 16) ?? $"IPC3 request 0x{header:x8}");

    private static string? NameOf(uint type) => type switch
    {
        0x3001 => "TPLG_COMP_NEW",
        0x3002 => "TPLG_COMP_FREE",
        0x3003 => "TPLG_COMP_CONNECT",
        0x3010 => "TPLG_PIPE_NEW",
        0x3011 => "TPLG_PIPE_FREE",
        0x3012 => "TPLG_PIPE_CONNECT",
        0x3013 => "TPLG_PIPE_COMPLETE",
        0x3020 => "TPLG_BUFFER_NEW",
        0x3021 => "TPLG_BUFFER_FREE",
        0x4001 => "PM_CTX_SAVE",
        0x4002 => "PM_CTX_RESTORE",
        0x4003 => "PM_CTX_SIZE",
        0x4004 => "PM_CLK_SET",
        0x4005 => "PM_CLK_GET",
        0x4006 => "PM_CLK_REQ",
        0x4007 => "PM_CORE_ENABLE",
        0x4008 => "PM_GATE",
        0x5001 => "COMP_SET_VALUE",
        0x5002 => "COMP_GET_VALUE",
        0x5003 => "COMP_SET_DATA",
        0x5004 => "COMP_GET_DATA",
        0x6001 => "STREAM_PCM_PARAMS",
        0x6003 => "STREAM_PCM_FREE",
        0x6004 => "STREAM_TRIG_START",
        0x6005 => "STREAM_TRIG_STOP",
        0x6006 => "STREAM_TRIG_PAUSE",
        0x6007 => "STREAM_TRIG_RELEASE",
        0x6008 => "STREAM_TRIG_DRAIN",
        0x6009 => "STREAM_TRIG_XRUN",
        0x600A => "STREAM_POSITION",
        0x6010 => "STREAM_VORBIS_PARAMS",
        0x6011 => "STREAM_VORBIS_FREE",
        0x8001 => "DAI_CONFIG",
        0x8002 => "DAI_LOOPBACK",
        0x9001 => "TRACE_DMA_PARAMS",
        0x9002 => "TRACE_DMA_POSITION",
        0x9003 => "TRACE_DMA_PARAMS_EXT",
        0x9004 => "TRACE_FILTER_UPDATE",
        0x9005 => "TRACE_DMA_FREE",
        0xB001 => "TEST_IPC_FLOOD",
        0xC001 => "PROBE_INIT",
        0xC002 => "PROBE_DEINIT",
        0xC003 => "PROBE_DMA_ADD",
        0xC004 => "PROBE_DMA_INFO",
        0xC005 => "PROBE_DMA_REMOVE",
        0xC006 => "PROBE_POINT_ADD",
        0xC007 => "PROBE_POINT_INFO",
        0xC008 => "PROBE_POINT_REMOVE",
        0xD001 => "DEBUG_MEM_USAGE",
        _ => null,
    };
}
