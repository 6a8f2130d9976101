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
        IDwarfSymbols elf, FrameState frame, int inlineIndex, ITargetMemory memory, bool locals)
    {
        if (elf.FindPlace(frame.LookupPc) is not { } place || (uint)inlineIndex >= place.Functions.Count)
        {
            return [];
        }

        var reader = new VariableReader(elf, place, frame, memory);
        return DwarfInfo.Attempt(() => reader.Read(place.Functions[inlineIndex], locals)) ?? [];
    }

    /// <summary>The arguments as declared, then the locals from the innermost block out.</summary>
    public List<Variable> Read(Entry scope, bool locals)
    {
        List<Variable> variables = [.. Declared(scope, Tag.Parameter).Select(ReadVariable).OfType<Variable>()];
        if (locals)
        {
            IEnumerable<Entry> blocks = place.Scopes
                .Where(block => block.Tag == Tag.LexicalBlock && Encloses(scope, block))
                .OrderByDescending(block => block.Index)
                .Append(scope);
            variables.AddRange(blocks
                .SelectMany(block => Declared(block, Tag.Variable))
                .Where(local => !local.Flag(At.Declaration) && local.Owner(At.Artificial) is null)
                .Take(MaxVariables)
                .Select(ReadVariable)
                .OfType<Variable>()
                .DistinctBy(local => local.Name));
        }

        return variables;
    }

    /// <summary>The dump's memory, and the ELF's constants where the dump has none.</summary>
    int ITargetMemory.Read(uint address, Span<byte> buffer)
    {
        int count = dump.Read(address, buffer);
        return count + elf.Image.Read(address + (uint)count, buffer[count..]);
    }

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

    private Variable? ReadVariable(Entry variable)
    {
        // GCC gives constructors and destructors parameters of its own making.
        if (variable.Name is not string name || name is "__in_chrg" or "__vtt_parm")
        {
            return null;
        }

        var formatter = new ValueFormatter(elf, this);
        Shown shown = DwarfInfo.Attempt<Shown?>(() => formatter.Format(variable.Type, Locate(variable)))
            ?? new Shown(null, Missing.OptimizedOut);
        return new Variable(name, shown.Text, variable.Tag == Tag.Parameter, shown.Missing);
    }

    private Location Locate(Entry variable)
    {
        if (variable.Owner(At.Location) is Entry owner && owner[At.Location] is { } location)
        {
            ReadOnlySpan<byte> code = DwarfLists.FindLocation(owner.Unit, location, frame.LookupPc);
            return location.IsBlock && code is [(byte)Op.FrameOffset, ..] && InPrologue()
                ? Location.Unknown(Missing.NotInDump)
                : Expression.Locate(code, new FrameValues(elf, frame, Function, this), owner.Unit);
        }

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

    /// <summary>Unoptimized code names a variable's slot for the whole function, also before it is written.</summary>
    private bool InPrologue() =>
        Function.Address(At.LowPc) is uint start && frame.LookupPc < place.Unit.Lines.NextAddress(start);
}
