using DspExc.Formats.Generated;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;
using Kaitai;

namespace DspExc.Readers.Zephyr;

/// <summary>A Zephyr coredump, put together from a file or from the lines of a log.</summary>
internal sealed class ZephyrDump
{
    public const string Format = "zephyr-coredump";
    public const int HeaderSize = 12;

    private const int MaxBlocks = 4096;
    private const int XtensaTarget = 5;
    private const int ShortBlockHeader = 5;
    private const int MemoryBlockHeader = 11;

    /// <summary>The lowest word of a thread's stack under CONFIG_STACK_SENTINEL. A failed check restores it.</summary>
    private const uint Sentinel = 0xF0F0F0F0;

    /// <summary>Zephyr calls SP invalid as soon as the registers that it saves below it do not fit.</summary>
    private const int SaveArea = 128;

    /// <summary>An SP further than this below a stack has not grown there.</summary>
    private const int OverflowReach = 64 << 10;

    private readonly SparseMemory _memory = new();
    private readonly List<(Block Block, int Bytes)> _received = [];
    private ZephyrCoredump.XtensaBlock? _registers;
    private uint? _reason;

    /// <summary>Set when the dump is not an Xtensa processor's.</summary>
    public string? OtherProcessor { get; private set; }

    public List<string> Damage { get; } = [];

    public uint? Reason => _reason;

    /// <summary>What <see cref="ToCrash"/> found doubtful about the registers.</summary>
    public List<string> RegisterWarnings { get; } = [];

    public uint? Pc => _registers?.Pc;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head is [(byte)'Z', (byte)'E', > 0 and < 16, 0, _, 0, 5 or 6, _, _, _, _, _, ..];

    public static CrashData ReadFile(ReadOnlyMemory<byte> file, string format, bool isSlot)
    {
        var dump = new ZephyrDump();
        dump.Read(file, mayEndInJunk: isSlot);
        if (dump.OtherProcessor is string processor)
        {
            throw new DspExcException(OtherProcessors.CoredumpRefusal(processor));
        }

        var data = new CrashData { Format = format, Crashes = { dump.ToCrash() } };
        data.Threads.Add(data.Crashes[0].Context);
        dump.Damage.ForEach(data.MarkIncomplete);
        if (isSlot)
        {
            data.Notes.Add("the telemetry slot has no checksum and no core number, and a later crash overwrites it");
        }

        return data;
    }

    /// <param name="file">Starts with the header.</param>
    /// <param name="mayEndInJunk">True for a slot, whose unused part holds whatever was there before.</param>
    public void Read(ReadOnlyMemory<byte> file, bool mayEndInJunk)
    {
        ReadHeader(file.Span);
        ReadOnlyMemory<byte> rest = file[HeaderSize..];
        while (ParseBlock(rest.Span) is Block block && _received.Count < MaxBlocks)
        {
            rest = rest[block.HeaderSize..];
            int length = (int)Math.Min(block.Size, rest.Length);
            Add(block, 0, rest[..length]);
            rest = rest[length..];
            if (length < block.Size)
            {
                Damage.Add($"only {length} of the {block.Size} bytes of {block} are there");
            }
        }

        bool restCounts = OtherProcessor is null && (!mayEndInJunk || _received.Count == MaxBlocks);
        if (restCounts && rest.Span.ContainsAnyExcept((byte)0, (byte)0xFF))
        {
            Damage.Add($"the last {rest.Length} bytes are not a block, or come after {MaxBlocks}, and are left out");
        }
        else if (OtherProcessor is null && _registers is null && Damage.Count == 0)
        {
            Damage.Add("the coredump holds no registers");
        }
    }

    public void ReadHeader(ReadOnlySpan<byte> bytes)
    {
        var header = new ZephyrCoredump(new KaitaiStream(bytes[..HeaderSize].ToArray()));
        _reason = header.Reason;
        OtherProcessor = header.Target == XtensaTarget ? null : OtherProcessors.OfCoredump(header.Target);
    }

    /// <summary>Null when no block that can be read starts here.</summary>
    public Block? ParseBlock(ReadOnlySpan<byte> bytes)
    {
        int size = bytes switch
        {
            [(byte)'A' or (byte)'T', > 0 and < 16, 0, ..] => ShortBlockHeader,
            [(byte)'M', 1, 0, ..] => MemoryBlockHeader,
            _ => int.MaxValue,
        };
        if (OtherProcessor is not null || bytes.Length < size)
        {
            return null;
        }

        var header = new ZephyrCoredump.BlockHeader(new KaitaiStream(bytes[..size].ToArray()));
        return header.End < header.Start
            ? null
            : new Block((char)header.Kind, size, header.Start ?? 0, (header.End - header.Start) ?? header.Length ?? 0);
    }

    /// <summary>Takes the part of a block's body that starts at <paramref name="offset"/>.</summary>
    public void Add(Block block, uint offset, ReadOnlyMemory<byte> bytes)
    {
        if (block.Kind == 'A' && offset == 0 && bytes.Length >= 4)
        {
            _registers ??= new ZephyrCoredump.XtensaBlock(block.Size, new KaitaiStream(bytes.ToArray()));
        }
        else if (block.Kind == 'M' && !bytes.IsEmpty && _received.Count < MaxBlocks)
        {
            _memory.Add(block.Address + offset, bytes);
            _received.Add((block, bytes.Length));
        }
    }

    /// <summary>Zephyr's coredump stores the last four saved registers a second time, as a12 to a15.</summary>
    public static uint?[] WithoutCopiedQuad(uint?[] ar, List<string> warnings)
    {
        if (ar.Length == 16 && ar[12] is not null
            && ar[12..].Zip(ar[8..12]).All(pair => pair.First is null || pair.First == pair.Second))
        {
            warnings.Add("Zephyr's coredump holds a copy of a8 to a11, or zeros, as a12 to a15; they are left out");
            return ar[..12];
        }

        return ar;
    }

    public Crash ToCrash()
    {
        RegisterWarnings.Clear();
        Registers? read = ReadRegisters(RegisterWarnings);
        int[] stack =
        [
            .. from part in _received
               where read?.A(1) is uint sp
                   && CacheAlias.Near(part.Block.Address, sp) - part.Block.Address < part.Block.Size
               select part.Bytes / 4,
        ];
        var crash = new Crash
        {
            Kind = CrashKind.Exception,
            ExcCause = _registers?.Exccause,
            ExcVaddr = _registers?.Excvaddr,
            SpLeftStack = _registers?.Exccause == ExceptionCause.IllegalInstruction
                && read?.A(2) == ZephyrReason.StackOverflow && IsPastSentinel(read.A(1)),
            Context = new ThreadContext { Registers = read, Memory = _memory },
            StackWords = stack.Length > 0 ? stack.Sum() : null,
        };
        crash = ZephyrReason.Apply(crash, _reason);
        return crash with { Warnings = [.. crash.Warnings, .. RegisterWarnings] };
    }

    private bool IsPastSentinel(uint? sp) => _received.Exists(part =>
        _memory.ReadWord(part.Block.Address) == Sentinel
        && (long)part.Block.Address - sp is >= -SaveArea and <= OverflowReach);

    private Registers? ReadRegisters(List<string> warnings)
    {
        if (_registers?.Pc is null)
        {
            return null;
        }

        // 21 words, and SCOMPARE1 and the three loop registers where the processor has them.
        bool isKnown = _registers.NumWords is 21 or 22 or 24 or 25 && _registers.Version is 1 or 2;
        if (!isKnown || _registers.Soc is 0 or > 6)
        {
            warnings.Add(isKnown
                ? "the coredump does not name a known chip, so its layout is not confirmed and goes by its length"
                : "the register block's layout is not confirmed for its length and version: a0 to a15 are left out");
        }

        uint? Rest(int index) => isKnown && index < _registers.Rest.Values.Count ? _registers.Rest.Values[index] : null;
        (string Name, uint? Value)[] special =
        [
            ("sar", _registers.Sar), ("lbeg", Rest(16)), ("lend", Rest(17)), ("lcount", Rest(18)),
            ("scompare1", isKnown ? _registers.Scompare1 : null),
        ];
        return new Registers
        {
            Pc = _registers.Pc,
            Ps = _registers.Ps,
            Ar = WithoutCopiedQuad([.. Enumerable.Range(0, 16).Select(Rest)], warnings),
            Special = [.. from r in special where r.Value is not null select KeyValuePair.Create(r.Name, r.Value ?? 0)],
        };
    }

    /// <param name="Kind">A, T or M.</param>
    /// <param name="HeaderSize">Bytes before its body.</param>
    /// <param name="Address">Of a memory block.</param>
    /// <param name="Size">Of its body, as declared.</param>
    internal readonly record struct Block(char Kind, int HeaderSize, uint Address, uint Size)
    {
        public override string ToString() => Kind switch
        {
            'M' => $"the memory block at 0x{Address:x8}",
            'A' => "the register block",
            _ => "the kernel block",
        };
    }
}
