using System.Text;
using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>Reads the variables of one frame.</summary>
internal sealed class VariableReader(IDwarfSymbols elf, CodePlace place, FrameState frame, ITargetMemory dump)
    : ITargetMemory
{
    private const int MaxVariables = 256;

    private Entry Function => place.Functions[^1];

    /// <inheritdoc cref="ISymbols.ReadVariables"/>
    public static IReadOnlyList<Variable> Read(
        IDwarfSymbols elf, FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request)
    {
        if (Open(elf, frame, inlineIndex, memory) is not { } reader)
        {
            return [];
        }

        var names = new AddressNames(elf, request.FindStack);
        return DwarfInfo.Attempt<List<Variable>>(() =>
        [
            .. reader.EnumerateArguments(inlineIndex)
                .Concat(request.Locals ? reader.EnumerateLocals(inlineIndex) : [])
                .Select(variable => reader.ReadVariable(variable, names, request.Detail)),
        ]) ?? [];
    }

    /// <summary>The local or argument that a name means in the frame; null when it has none of that name.</summary>
    public static TypedValue? Find(
        IDwarfSymbols elf, FrameState frame, int inlineIndex, ITargetMemory memory, string name) =>
        Open(elf, frame, inlineIndex, memory) is { } reader
            ? reader.EnumerateLocals(inlineIndex).Concat(reader.EnumerateArguments(inlineIndex))
                .Where(variable => variable.Name == name)
                .Select(reader.ValueOf)
                .FirstOrDefault()
            : null;

    /// <summary>A variable that belongs to no frame.</summary>
    public static TypedValue OfGlobal(IDwarfSymbols elf, Entry variable, ITargetMemory memory)
    {
        var noFrame = new FrameValues(elf, new FrameState(0, [], null), variable, memory);
        Location location = variable[At.Location] is { IsBlock: true } code
            ? Expression.Locate(variable.Unit.BlockOf(code), noFrame, variable.Unit)
            : LocateConstant(variable);

        // The DWARF of a variable that the linker discarded stays, with an address such as 0.
        bool isDiscarded = location.Address is uint address && elf.FindSymbol(address) is null
            && elf.DescribeBySection(address) is null && DataType.Of(variable.Type)?.Size is > 0;
        return new TypedValue(CType.Of(variable.Type), isDiscarded ? Location.Unknown(Missing.OptimizedOut) : location);
    }

    /// <summary>The dump's memory, and the ELF's constants where the dump has none.</summary>
    int ITargetMemory.Read(uint address, Span<byte> buffer)
    {
        int count = dump.Read(address, buffer);
        return count + elf.Image.Read(address + (uint)count, buffer[count..]);
    }

    private static VariableReader? Open(IDwarfSymbols elf, FrameState frame, int inlineIndex, ITargetMemory memory) =>
        elf.FindPlace(frame.LookupPc) is { } place && (uint)inlineIndex < place.Functions.Count
            ? new VariableReader(elf, place, frame, memory)
            : null;

    private static bool Encloses(Entry function, Entry block)
    {
        Entry? outer = block.Parent;
        while (outer is { Tag: Tag.LexicalBlock } next)
        {
            outer = next.Parent;
        }

        return outer == function;
    }

    /// <summary>An optimized copy of a function may leave out or reorder what its origin declares.</summary>
    private static IEnumerable<Entry> Declared(Entry scope, Tag tag)
    {
        List<Entry> Children(Entry? parent) =>
            [.. (parent?.EnumerateChildren() ?? []).Where(child => child.Tag == tag).Take(MaxVariables)];

        List<Entry> own = Children(scope);
        List<Entry> declared = Children(scope.EnumerateOrigins().Skip(1).Cast<Entry?>()
            .LastOrDefault(origin => !origin!.Value.Flag(At.Declaration)));
        if (declared.Count == 0)
        {
            return own;
        }

        var instances = new Dictionary<Entry, Entry>();
        foreach (Entry instance in own)
        {
            foreach (Entry origin in instance.EnumerateOrigins())
            {
                instances.TryAdd(origin, instance);
            }
        }

        return declared.Select(entry => instances.GetValueOrDefault(entry, entry)).Union(own);
    }

    private static Location LocateConstant(Entry variable)
    {
        if (variable.Owner(At.ConstValue) is not Entry constant || constant[At.ConstValue] is not { } value)
        {
            return Location.Unknown(Missing.OptimizedOut);
        }

        byte[] bytes = value.IsBlock ? constant.Unit.BlockOf(value).ToArray()
            : value.IsConstant ? BitConverter.GetBytes(value.Number)
            : DataType.Strip(variable.Type)?.Tag == Tag.Array && constant.Text(At.ConstValue) is string text
                ? Encoding.UTF8.GetBytes(text + '\0')
            : [];
        return new Location([Location.Piece.Of(bytes)]);
    }

    /// <summary>As declared. GCC gives constructors and destructors parameters of its own making.</summary>
    private IEnumerable<Entry> EnumerateArguments(int inlineIndex) =>
        Declared(place.Functions[inlineIndex], Tag.Parameter)
            .Where(argument => argument.Name is not (null or "__in_chrg" or "__vtt_parm"));

    /// <summary>From the innermost block out.</summary>
    private IEnumerable<Entry> EnumerateLocals(int inlineIndex) => place.Scopes
        .Where(block => block.Tag == Tag.LexicalBlock && Encloses(place.Functions[inlineIndex], block))
        .OrderByDescending(block => block.Index)
        .Append(place.Functions[inlineIndex])
        .SelectMany(block => Declared(block, Tag.Variable))
        .Where(local => !local.Flag(At.Declaration) && local.Owner(At.Artificial) is null && local.Name is not null)
        .Take(MaxVariables)
        .DistinctBy(local => local.Name);

    private Variable ReadVariable(Entry variable, AddressNames names, ValueLimits? detail)
    {
        (string name, bool isArgument) = (variable.Name!, variable.Tag == Tag.Parameter);
        Variable Describe(TypedValue value)
        {
            ValueNode line = ValueReader.Read(name, value, this, names, ValueLimits.Line);
            return new Variable(name, line.Missing is null ? line.ToLine() : null, isArgument, line.Missing)
            {
                Detail = detail is null || line.Kind == ValueKind.Scalar
                    ? null
                    : DwarfInfo.Attempt(() => ValueReader.Read(name, value, this, names, detail)),
            };
        }

        return DwarfInfo.Attempt(() => Describe(ValueOf(variable)))
            ?? new Variable(name, null, isArgument, Missing.OptimizedOut);
    }

    private TypedValue ValueOf(Entry variable) => new(CType.Of(variable.Type), Locate(variable));

    private Location Locate(Entry variable)
    {
        if (variable.Owner(At.Location) is Entry owner && owner[At.Location] is { } location)
        {
            ReadOnlySpan<byte> code = DwarfLists.FindLocation(owner.Unit, location, frame.LookupPc);
            return location.IsBlock && code is [(byte)Op.FrameOffset, ..] && InPrologue()
                ? Location.Unknown(Missing.NotInDump)
                : Expression.Locate(code, new FrameValues(elf, frame, Function, this), owner.Unit);
        }

        return LocateConstant(variable);
    }

    /// <summary>Unoptimized code names a variable's slot for the whole function, also before it is written.</summary>
    private bool InPrologue() =>
        Function.Address(At.LowPc) is uint start && frame.LookupPc < place.Unit.Lines.NextAddress(start);
}
