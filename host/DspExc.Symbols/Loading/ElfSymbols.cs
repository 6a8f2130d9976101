using System.Security.Cryptography;
using System.Text;
using DspExc.Symbols.Demangling;
using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Elf;
using DspExc.Symbols.Images;
using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Loading;

/// <summary>A firmware's or a module's ELF. Opening reads the section table, and the rest waits until needed.</summary>
internal sealed class ElfSymbols : IDwarfFile, ITargetMemory
{
    private const uint GnuBuildIdNote = 3;

    private readonly ReadOnlyMemory<byte> _bytes;
    private readonly ushort _fileType;
    private readonly Placement? _placement;
    private readonly ElfSection[] _sections;
    private readonly LoadedBytes?[] _loaded;
    private readonly AddressMap _code;
    private readonly AddressMap _constants;
    private readonly string? _gnuBuildId;
    private readonly Lazy<string?> _espBuildId;
    private readonly Lazy<SymbolTable> _symbols;
    private readonly LookupCache<uint, Symbol?> _symbolAt;
    private readonly Lazy<DwarfInfo> _dwarf;
    private readonly LookupCache<uint, CodePlace?> _placeAt;
    private readonly LookupCache<uint, IReadOnlyList<SourceLocation>> _locationsAt;
    private readonly LookupCache<string, uint?> _addressOf;
    private readonly LookupCache<uint, Entry?> _variableAt;

    /// <param name="bytes">The whole file.</param>
    /// <param name="path">What messages call it.</param>
    /// <param name="placement">Null for the addresses in the file. An object file without any then has no code.</param>
    public ElfSymbols(ReadOnlyMemory<byte> bytes, string path, Placement? placement = null)
    {
        var file = new ElfFile(bytes, path);
        if (file.Header.FileType == ElfFile.CoreType)
        {
            throw new DspExcException($"{path} is a core, not a program; give the firmware that the linker wrote");
        }

        (_bytes, _fileType, _placement) = (bytes, file.Header.FileType, placement);
        Path = path;
        _sections = file.ReadSections();
        if (_sections.Length == 0)
        {
            throw new DspExcException($"{path} is cut short or has no sections; give the file that the linker wrote");
        }

        Shift = SectionLayout.Apply(_sections, _fileType, placement);
        _loaded = new LoadedBytes?[_sections.Length];
        _code = MapSections(section => section.IsCode);
        _constants = MapSections(section => section.IsConstant && !section.Stored.IsEmpty);
        _gnuBuildId = ReadGnuBuildId();
        _symbols = new(() => new SymbolTable(_sections, IsRelocatable));
        _symbolAt = new(address => _symbols.Value.Find(address) is Symbol symbol
            ? symbol with { Name = Demangler.Readable(symbol.Name) }
            : null);
        _dwarf = new(() => new DwarfInfo(this));
        _placeAt = new(address => _dwarf.Value.Find(address));
        _variableAt = new(address => DwarfInfo.Attempt(() => StaticVariables.Find(_dwarf.Value, address)));
        _locationsAt = new(FindLocations);
        _addressOf = new(name => _symbols.Value.FindAddress(name));

        // ESP-IDF knows a program by the hash of its whole ELF. Older releases have no .flash.appdesc.
        _espBuildId = new(() => (SectionNamed(".flash.appdesc") ?? SectionNamed(".flash.rodata")) is null
            ? null
            : Convert.ToHexStringLower(SHA256.HashData(bytes.Span)));
    }

    public string Path { get; }

    public string? BuildId => _gnuBuildId ?? _espBuildId.Value;

    public ITargetMemory Image => this;

    public DwarfInfo Dwarf => _dwarf.Value;

    public long Shift { get; }

    public bool IsRelocatable => _fileType == ElfFile.ObjectType;

    public IReadOnlyList<AddressRange> CodeRanges => field ??=
    [
        .. _sections.Where(section => section is { IsCode: true, Size: > 0 })
            .Select(section => new AddressRange(section.Address, section.End)),
    ];

    /// <summary>Maps the file for the rest of the process, during which it must not be overwritten in place.</summary>
    public static ElfSymbols Open(string path) => Read(path, map: true);

    /// <summary>Reads the whole file: for a command that runs while the firmware may be built again.</summary>
    public static ElfSymbols Load(string path) => Read(path, map: false);

    /// <summary>The same file at another address.</summary>
    public ElfSymbols At(Placement placement) => new(_bytes, Path, placement);

    public ISymbols InMemory() => new ElfSymbols(_bytes.ToArray(), Path, _placement);

    public bool? Matches(string? buildId) => buildId is null || BuildId is null
        ? null
        : BuildIds.Match(_gnuBuildId, buildId) || BuildIds.Match(_espBuildId.Value, buildId);

    /// <summary>Its code and constants where they lie, for reading it as bare code.</summary>
    public IEnumerable<ImageSegment> EnumerateSegments() =>
        from index in Enumerable.Range(0, _sections.Length)
        let section = _sections[index]
        where section.IsConstant && !section.Stored.IsEmpty
        select new ImageSegment(section.Address, ContentsOf(index).Bytes, section.IsCode);

    public string?[] AllBuildIds() => [_gnuBuildId, _espBuildId.Value];

    /// <summary>Ranks the copies of one build: DWARF counts most, then code, then the symbol table.</summary>
    public int Worth() =>
        ((SectionNamed(".debug_info") ?? SectionNamed(".zdebug_info")) is null ? 0 : 4)
        + (Array.Exists(_sections, section => section.IsExecutable && !section.Stored.IsEmpty) ? 2 : 0)
        + (Array.Exists(_sections, section => section.IsSymbolTable) ? 1 : 0);

    public bool IsCode(uint address) => _code.FindNearest(address) >= 0;

    public Symbol? FindSymbol(uint address) => _symbolAt[address];

    public string? DescribeBySection(uint address) =>
        Array.FindAll(_sections, section => section.Holds(address)) is [ElfSection only]
            ? $"{Encoding.UTF8.GetString(only.Name)}+0x{address - only.Address:x}"
            : null;

    public uint? FindAddress(string name) => _addressOf[name];

    public SectionData? FindSection(string name)
    {
        ElfSection? section = SectionNamed(name)
            ?? (name.StartsWith(".debug", StringComparison.Ordinal) ? SectionNamed($".z{name[1..]}") : null);
        return section is null or { IsUnplaced: true } ? null
            : IsRelocatable ? new SectionData(section.Address, ContentsOf(Array.IndexOf(_sections, section)).Bytes)
            : new SectionData(section.Address, section.ReadContents());
    }

    public IReadOnlyList<SourceLocation> Locate(uint address) => _locationsAt[address];

    public IReadOnlyList<Variable> ReadVariables(
        FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request) =>
        VariableReader.Read(this, frame, inlineIndex, memory, request);

    public bool IsPlaced(uint address) => (!IsRelocatable && _placement is null)
        || Array.Exists(_sections, section => section.Holds(address));

    public CodePlace? FindPlace(uint address) => IsCode(address) ? _placeAt[address] : null;

    public Entry? FindVariable(uint address) => _variableAt[address];

    public IEnumerable<Entry> FindNamed(string name) => Dwarf.Names.Find(name);

    int ITargetMemory.Read(uint address, Span<byte> buffer)
    {
        int count = 0;
        while (count < buffer.Length && (long)address + count <= uint.MaxValue
            && _constants.FindNearest(address + (uint)count) is int index and >= 0)
        {
            ReadOnlySpan<byte> known = ContentsOf(index).KnownFrom((long)address + count - _sections[index].Address);
            int length = Math.Min(known.Length, buffer.Length - count);
            length = _sections[index].IsWritable ? CountUnchanging(address + (uint)count, length) : length;
            if (length == 0)
            {
                break;
            }

            known[..length].CopyTo(buffer[count..]);
            count += length;
        }

        return count;
    }

    private static ElfSymbols Read(string path, bool map)
    {
        try
        {
            using FileStream file = MappedFile.OpenShared(path);
            if (file.CanSeek && file.Length > Array.MaxLength)
            {
                throw new DspExcException($"{path} is larger than 2 GiB; give the firmware's ELF");
            }

            if (file.CanSeek && file.Length == 0)
            {
                return new ElfSymbols(default, path);
            }

            if (map && file.CanSeek)
            {
                return new ElfSymbols(new MappedFile(file).Memory, path);
            }

            var copy = new MemoryStream(file.CanSeek ? (int)file.Length : 0);
            file.CopyTo(copy);
            return new ElfSymbols(copy.GetBuffer().AsMemory(0, (int)copy.Length), path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = error is FileNotFoundException or DirectoryNotFoundException ? "there is no such file"
                : Directory.Exists(path) ? "it is a directory"
                : error.Message.TrimEnd('.');
            throw new DspExcException($"cannot read {path}: {cause}; give the path of the firmware's ELF", error);
        }
    }

    /// <summary>A linker script may put variables among code or constants. Their first values say nothing.</summary>
    private int CountUnchanging(uint address, int length)
    {
        long count = 0;
        while (count < length)
        {
            Symbol? symbol = FindSymbol(address + (uint)count);
            if (symbol is { IsFunction: false } data && FindVariable(data.Address) is { } variable
                && !DwarfInfo.Attempt(() => DataType.IsConst(variable.Type)))
            {
                return (int)count;
            }

            count = Math.Max(count + 1, ((long?)symbol?.Address + symbol?.Size - address) ?? 0);
        }

        return length;
    }

    /// <summary>Two threads may both work it out, and get the same.</summary>
    private LoadedBytes ContentsOf(int index) => _loaded[index] ??= _fileType switch
    {
        ElfFile.ObjectType => new Relocations(_sections, _symbols.Value).Apply(index),
        ElfFile.SharedType => new Relocations(_sections, _symbols.Value).LeaveOutDynamic(index),
        _ => new LoadedBytes(_sections[index].Stored, []),
    };

    private List<SourceLocation> FindLocations(uint address)
    {
        string? SymbolName() => FindSymbol(address) is { IsFunction: true } symbol ? symbol.Name : null;

        return DwarfInfo.Attempt(() => FindPlace(address)?.Describe(SymbolName))
            ?? (SymbolName() is string name ? [new SourceLocation(name, null, null, null)] : []);
    }

    private ElfSection? SectionNamed(string name)
    {
        byte[] wanted = Encoding.UTF8.GetBytes(name);
        return Array.Find(_sections, section => section.Name.SequenceEqual(wanted));
    }

    private AddressMap MapSections(Func<ElfSection, bool> wanted)
    {
        var ranges = new AddressMap();
        for (int index = 0; index < _sections.Length; index++)
        {
            if (wanted(_sections[index]))
            {
                ranges.Add(new AddressRange(_sections[index].Address, _sections[index].End), index);
            }
        }

        return ranges.Sort();
    }

    private string? ReadGnuBuildId()
    {
        // A linker script that puts the note behind other data takes away its section's type, but not its name.
        IEnumerable<ElfNote> notes = _sections
            .Where(section => section.IsNotes || section.Name.IndexOf("build"u8) >= 0)
            .SelectMany(section => ElfFile.EnumerateNotes(section.Stored).Take(16));
        foreach (ElfNote note in notes)
        {
            if (note is { Name: "GNU", Type: GnuBuildIdNote, Body.Length: > 0 and <= 64 })
            {
                return Convert.ToHexStringLower(note.Body.Span);
            }
        }

        return null;
    }
}
