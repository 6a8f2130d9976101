using DspExc.Readers.Model;

namespace DspExc.Readers.Ipc;

/// <summary>IPC4's header: a type in bits 24 to 28 of the primary word, and operands that depend on it.</summary>
internal static class Ipc4Header
{
    public const uint Busy = 1u << 31;

    private const uint ToModule = 1u << 30;

    /// <summary>Without the extension, what that would name is left out.</summary>
    public static IpcRequest Decode(uint primary, uint? extension)
    {
        var unknown = new IpcRequest(4, primary & ~Busy, extension, $"IPC4 request 0x{primary & ~Busy:x8}");
        return (primary & ToModule) != 0 ? ForModule(unknown) : Global(unknown);
    }

    private static uint Bits(uint word, int first, int count) => (word >> first) & ((1u << count) - 1);

    private static IpcRequest Global(IpcRequest request)
    {
        uint primary = request.Primary;
        return Bits(primary, 24, 5) switch
        {
            0 => Named("BOOT_CONFIG"),
            1 => Named("ROM_CONTROL"),
            2 => Named("IPCGATEWAY_CMD"),
            13 => Named("PERF_MEASUREMENTS_CMD"),
            14 => Named("CHAIN_DMA") with { Operands = ChainOf(primary) },
            15 => Named("LOAD_MULTIPLE_MODULES"),
            16 => Named("UNLOAD_MULTIPLE_MODULES"),
            17 => ForPipeline("CREATE_PIPELINE"),
            18 => ForPipeline("DELETE_PIPELINE"),
            19 => WithState(Named("SET_PIPELINE_STATE")),
            20 => ForPipeline("GET_PIPELINE_STATE"),
            21 => ForPipeline("GET_PIPELINE_CONTEXT_SIZE"),
            22 => ForPipeline("SAVE_PIPELINE"),
            23 => ForPipeline("RESTORE_PIPELINE"),
            24 => Named("LOAD_LIBRARY") with { Operands = $"library {Bits(primary, 16, 4)}" },
            25 => Named("LOAD_LIBRARY_PREPARE"),
            26 => Named("INTERNAL_MESSAGE"),
            31 => Named("ENTER_GDB"),
            _ => request,
        };

        IpcRequest Named(string name) => request with { Name = "GLB_" + name };

        IpcRequest ForPipeline(string name) =>
            Named(name) with { Pipeline = Bits(primary, 16, 8), Operands = $"pipeline {Bits(primary, 16, 8)}" };
    }

    private static string ChainOf(uint primary)
    {
        (bool allocates, bool enables) = (Bits(primary, 16, 1) == 1, Bits(primary, 17, 1) == 1);
        string action = enables ? "start" : allocates ? "pause" : "free";
        return $"{action} host DMA {Bits(primary, 0, 5)} with link DMA {Bits(primary, 8, 5)}";
    }

    private static IpcRequest WithState(IpcRequest request)
    {
        string state = Bits(request.Primary, 0, 16) switch
        {
            1 => "UNINITIALIZED",
            2 => "RESET",
            3 => "PAUSED",
            4 => "RUNNING",
            5 => "EOS",
            uint other => $"state {other}",
        };

        // With bit 0 of the extension the pipelines are listed in the payload, which no log has.
        bool? isList = request.Extension is uint extension ? (extension & 1) != 0 : null;
        uint? pipeline = isList == false ? Bits(request.Primary, 16, 8) : null;
        string which = isList == true ? "a list of pipelines " : pipeline is null ? "" : $"pipeline {pipeline} ";
        return request with { Pipeline = pipeline, State = state, Operands = $"{which}to {state}" };
    }

    private static IpcRequest ForModule(IpcRequest request)
    {
        (uint module, uint instance) = (Bits(request.Primary, 0, 16), Bits(request.Primary, 16, 8));
        string subject = module == 0 ? "the base firmware" : $"module {module}.{instance}";
        return Bits(request.Primary, 24, 5) switch
        {
            0 => Named("INIT_INSTANCE", Home) with
            {
                Pipeline = request.Extension is uint word ? Bits(word, 16, 8) : null,
            },
            1 => Named("CONFIG_GET"),
            2 => Named("CONFIG_SET"),
            3 => Named("LARGE_CONFIG_GET", Parameter),
            4 => Named("LARGE_CONFIG_SET", Parameter),
            5 => Named("BIND", word => $" to {Peer(word)}"),
            6 => Named("UNBIND", word => $" from {Peer(word)}"),
            7 => Named("SET_DX"),
            8 => Named("SET_D0IX"),
            9 => Named("ENTER_MODULE_RESTORE"),
            10 => Named("EXIT_MODULE_RESTORE"),
            11 => Named("DELETE_INSTANCE"),
            _ => request,
        };

        IpcRequest Named(string name, Func<uint, string>? fromExtension = null) => request with
        {
            Name = "MOD_" + name,
            Module = module,
            Instance = instance,
            Operands = subject + (request.Extension is uint extension ? fromExtension?.Invoke(extension) : null),
        };

        static string Home(uint word) => $" in pipeline {Bits(word, 16, 8)} on core {Bits(word, 24, 4)}";

        static string Parameter(uint word) => $", parameter {Bits(word, 20, 8)}";

        static string Peer(uint word) => $"module {Bits(word, 0, 16)}.{Bits(word, 16, 8)}";
    }
}
