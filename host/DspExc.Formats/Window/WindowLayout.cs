using System.IO.Hashing;
using DspExc.Formats.Generated;
using Kaitai;

namespace DspExc.Formats.Window;

internal enum DescriptorStatus
{
    Valid,

    /// <summary>No magic: the recorder is not set up yet, or this is no window.</summary>
    Absent,
    BadCrc,
    UnknownVersion,

    /// <summary>Its CRC is good, but it describes an impossible window.</summary>
    Invalid,
}

/// <summary>
/// A descriptor that has been checked: every area is aligned, lies in the window and overlaps no other. Offsets and
/// sizes are in bytes. Equal layouts are the same boot of the same build.
/// </summary>
internal sealed record WindowLayout
{
    public const int FwRegistersSize = 4096;
    public const int StatusOffset = 0x00;
    public const int LastErrorOffset = 0x04;
    public const int DescriptorOffset = 0x40;
    public const int DescriptorSize = 124;
    public const int ControlBlockSize = 20;
    public const int DoorbellSize = 16;
    public const int FifoHeaderSize = 8;
    public const int MaxCores = 8;
    public const int MaxWindowSize = 1 << 30;

    private const int MinFifoSize = FifoHeaderSize + 64;

    private const uint RequestsFeature = 1 << 0, ResetFeature = 1 << 1, UnattendedFeature = 1 << 2;

    private readonly int _recordsOffset;
    private readonly int _extensionsOffset;
    private readonly int _extensionStride;
    private readonly int _controlsOffset;
    private readonly int _controlStride;
    private readonly int _fifosOffset;

    private WindowLayout(WindowDescriptor d)
    {
        Cores = d.Cores;
        MasterCore = d.MasterCore;
        AddressRegisters = d.AddressRegisters;
        ClockHz = d.ClockHz;
        BootNumber = d.BootNumber;
        WindowSize = (int)d.WindowSize;
        BuildId = d.BuildIdLength == 0 ? null : Convert.ToHexStringLower(d.BuildId, 0, d.BuildIdLength);
        TakesRequests = (d.Features & RequestsFeature) != 0;
        ServesReset = (d.Features & ResetFeature) != 0;
        MovesReadPointer = (d.Features & UnattendedFeature) != 0;
        DoorbellOffset = d.DoorbellOffset == 0 ? null : (int)d.DoorbellOffset;
        FifoSize = (int)d.FifoSize;
        StorageOffset = d.StorageOffset == 0 ? null : (int)d.StorageOffset;
        StorageSize = d.StorageOffset == 0 ? 0 : (int)d.StorageSize;
        HeartbeatPeriod = d.HeartbeatUs == 0 ? null : TimeSpan.FromMicroseconds(d.HeartbeatUs);
        PollPeriod = d.PollUs == 0 ? null : TimeSpan.FromMicroseconds(d.PollUs);
        _recordsOffset = (int)d.RecordsOffset;
        _extensionsOffset = (int)d.ExtensionsOffset;
        _extensionStride = (int)d.ExtensionSize;
        _controlsOffset = (int)d.ControlsOffset;
        _controlStride = (int)d.ControlSize;
        _fifosOffset = (int)d.FifosOffset;
    }

    public static ReadOnlySpan<byte> Magic => "DXCW"u8;

    public int Cores { get; }

    public int MasterCore { get; }

    public int AddressRegisters { get; }

    /// <summary>0 when the firmware does not know it.</summary>
    public uint ClockHz { get; }

    public uint BootNumber { get; }

    /// <summary>As the firmware claims it: compare it with what the link can reach.</summary>
    public int WindowSize { get; }

    /// <summary>Lower-case hex.</summary>
    public string? BuildId { get; }

    public bool TakesRequests { get; }

    public bool ServesReset { get; }

    /// <summary>With no host, a core discards its oldest log entries, and a crash leaves a preview.</summary>
    public bool MovesReadPointer { get; }

    public int? DoorbellOffset { get; }

    /// <summary>Of one FIFO, its two pointers included.</summary>
    public int FifoSize { get; }

    public int FifoDataSize => FifoSize - FifoHeaderSize;

    public int? StorageOffset { get; }

    public int StorageSize { get; }

    public TimeSpan? HeartbeatPeriod { get; }

    public TimeSpan? PollPeriod { get; }

    /// <summary>How much of the FW registers is in use, and so worth saving.</summary>
    public int UsedFwRegistersSize => Math.Max(RecordOffset(Cores), ExtensionOffset(Cores));

    public int RecordOffset(int core) => _recordsOffset + (core * CoreRecord.RecordSize);

    public int ExtensionOffset(int core) => _extensionsOffset + (core * _extensionStride);

    public int ControlOffset(int core) => _controlsOffset + (core * _controlStride);

    public int FifoOffset(int core) => _fifosOffset + (core * FifoSize);

    /// <param name="descriptor">The bytes from <see cref="DescriptorOffset"/> on, or a BEGIN unit's payload.</param>
    /// <param name="status">The verdict.</param>
    /// <param name="problem">The verdict as a clause for a message; empty when it is valid.</param>
    /// <returns>Null unless it is valid.</returns>
    public static WindowLayout? Parse(ReadOnlySpan<byte> descriptor, out DescriptorStatus status, out string problem)
    {
        if (descriptor.Length < DescriptorSize || !descriptor.StartsWith(Magic))
        {
            (status, problem) = (DescriptorStatus.Absent, "the window has no descriptor");
            return null;
        }

        var d = new WindowDescriptor(new KaitaiStream(descriptor[..DescriptorSize].ToArray()));
        (status, problem) = d switch
        {
            _ when Crc32.HashToUInt32(descriptor[4..(DescriptorSize - 4)]) != d.Crc =>
                (DescriptorStatus.BadCrc, "the window's descriptor fails its CRC"),
            { Major: not 1 } => (
                DescriptorStatus.UnknownVersion,
                $"the window has protocol version {d.Major}.{d.Minor}, and this dspexc reads 1.x"),
            _ when (CheckValues(d) ?? CheckAreas(d)) is string flaw =>
                (DescriptorStatus.Invalid, $"the window's descriptor gives {flaw}"),
            _ => (DescriptorStatus.Valid, ""),
        };
        return status == DescriptorStatus.Valid ? new WindowLayout(d) : null;
    }

    private static string? CheckValues(WindowDescriptor d) => d switch
    {
        { Cores: < 1 or > MaxCores } => $"{d.Cores} cores, not 1 to {MaxCores}",
        _ when d.MasterCore >= d.Cores => $"core {d.MasterCore} as the master of {d.Cores} cores",
        { AddressRegisters: not (32 or 64) } => $"{d.AddressRegisters} address registers, not 32 or 64",
        _ when d.BuildIdLength > d.BuildId.Length => $"a build id of {d.BuildIdLength} bytes, more than 20",
        { WindowSize: < FwRegistersSize or > MaxWindowSize } => $"a window of {d.WindowSize} bytes, not 4 KiB to 1 GiB",
        _ => null,
    };

    private static string? CheckAreas(WindowDescriptor d)
    {
        Area[] areas =
        [
            new("descriptor", 0, DescriptorOffset + DescriptorSize, 1, 0, FwRegistersSize),
            new("records", d.RecordsOffset, CoreRecord.RecordSize, d.Cores, 0, FwRegistersSize),
            new("extensions", d.ExtensionsOffset, d.ExtensionSize, d.Cores, CoreRecord.ExtensionSize, FwRegistersSize),
            new("control blocks", d.ControlsOffset, d.ControlSize, d.Cores, ControlBlockSize, d.WindowSize),
            new("FIFOs", d.FifosOffset, d.FifoSize, d.Cores, MinFifoSize, d.WindowSize),
            new("doorbell", d.DoorbellOffset, d.DoorbellOffset == 0 ? 0u : DoorbellSize, 1, 0, d.WindowSize),
            new("storage service", d.StorageOffset, d.StorageOffset == 0 ? 0 : d.StorageSize, 1, 0, d.WindowSize),
        ];
        for (int index = 0; index < areas.Length; index++)
        {
            Area area = areas[index];
            string? flaw = area switch
            {
                _ when (area.Offset | area.Size) % 4 != 0 => "that is not aligned",
                _ when area.Size < area.MinSize => $"that is less than {area.MinSize} bytes for each core",
                _ when area.End > area.Limit => $"that ends past 0x{area.Limit:x}",
                _ => null,
            };
            foreach (Area other in areas.AsSpan(0, index))
            {
                flaw ??= area.Offset < other.End && other.Offset < area.End ? $"that overlaps the {other.Name}" : null;
            }

            if (flaw is not null)
            {
                return $"an area for the {area.Name} (0x{area.Offset:x} to 0x{area.End:x}) {flaw}";
            }
        }

        return null;
    }

    private readonly record struct Area(string Name, uint Offset, uint Size, int Count, uint MinSize, uint Limit)
    {
        public long End => Offset + ((long)Size * Count);
    }
}
