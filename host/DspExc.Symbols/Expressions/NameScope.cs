using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Expressions;

/// <summary>
/// What names mean in one frame: its own variables, then those of its file, then the program's. Where several files
/// give a name different meanings, it refuses to choose.
/// </summary>
/// <param name="symbols">Null when there is no ELF.</param>
/// <param name="frame">Null when there is no thread.</param>
/// <param name="memory">The dump's.</param>
internal sealed class NameScope(ISymbols? symbols, FrameScope? frame, ITargetMemory memory)
{
    private const int MaxListedFiles = 4;

    private readonly IDwarfSymbols? _elf = symbols as IDwarfSymbols;

    private DwarfUnit? Unit => frame is null ? null : _elf?.FindPlace(frame.State.LookupPc)?.Unit;

    /// <summary>Null when the frame has no such argument or local.</summary>
    public TypedValue? FindLocal(string name) =>
        frame is null || _elf is null ? null : VariableReader.Find(_elf, frame.State, frame.InlineIndex, memory, name);

    /// <summary>As in <c>$a2</c>; null when there is no such register.</summary>
    public TypedValue? FindRegister(string name)
    {
        int number = name == "$sp" ? 1 : Enumerable.Range(0, 16).FirstOrDefault(each => name == $"$a{each}", -1);
        uint? value = number < 0 ? frame?.Pc : frame?.State.A.ElementAtOrDefault(number);
        return number < 0 && name != "$pc" ? null
            : value is uint known ? TypedValue.Of(CType.Void.Pointer(), known)
            : TypedValue.Unknown(CType.Void.Pointer(), Missing.NotInDump);
    }

    /// <param name="name">Of a variable, an enumerator or a function.</param>
    /// <param name="qualifier">The file, function, namespace or class that holds it.</param>
    /// <returns>Null when there is none. A symbol that DWARF does not describe has the type void.</returns>
    public TypedValue? FindGlobal(string name, string? qualifier)
    {
        List<Entry> named = [.. Named(name).Where(entry => entry.Tag is Tag.Variable or Tag.Enumerator)];
        List<Entry> visible =
            named.FindAll(entry => qualifier is null ? FunctionOf(entry) is null : IsIn(entry, qualifier));
        List<(Entry Entry, TypedValue Value)> defined =
        [
            .. visible.Where(entry => !entry.Flag(At.Declaration) || entry[At.ConstValue] is not null)
                .Select(entry => (entry, ValueOf(entry))),
        ];

        // A file's whole path chooses it, even when that is also the end of another's.
        defined = Prefer(defined, each => qualifier == $"'{FileOf(each.Entry)}'");
        defined = Prefer(defined, each => each.Entry.Unit == Unit);
        defined = Prefer(defined, each => IsExternal(each.Entry));

        // One variable may also have entries without a place, such as that in the abstract copy of its function.
        if (defined.TrueForAll(each => IsExternal(each.Entry) || Qualified(each.Entry) == Qualified(defined[0].Entry)))
        {
            defined = Prefer(defined, each => each.Value.Location.Reason is null);
        }

        if (defined.DistinctBy(each => (each.Value.Address, ConstantOf(each.Value))).Skip(1).Any())
        {
            throw new DspExcException($"several files or functions have a {name}; choose one of "
                + List(defined.Select(each => Qualified(each.Entry))));
        }

        if (defined.Count > 0 || qualifier is not null)
        {
            return defined.FirstOrDefault().Value;
        }

        return named.Count > 0 && visible.Count == 0
            ? throw new DspExcException($"{name} belongs to another function; write {Qualified(named[0])}")
            : FindSymbol(name, visible);
    }

    /// <param name="name">Without <c>struct</c>, <c>union</c> or <c>enum</c>.</param>
    /// <param name="tags">The kinds of type that may be meant.</param>
    public CType? FindType(string name, params Tag[] tags)
    {
        List<Entry> types =
            Prefer([.. Named(name).Where(entry => tags.Contains(entry.Tag))], type => type.Unit == Unit);
        return types.Count == 0 ? null : CType.Agreed(types) ?? throw new DspExcException(
            $"{name} has different definitions in {List(types.Select(FileOf))}; choose a frame in one of them");
    }

    private static List<T> Prefer<T>(List<T> all, Predicate<T> isBetter) =>
        all.FindAll(isBetter) is { Count: > 0 } better ? better : all;

    private static string List(IEnumerable<string> choices)
    {
        List<string> all = [.. choices.Distinct()];
        return string.Join(", ", all.Take(MaxListedFiles))
            + (all.Count > MaxListedFiles ? $" and {all.Count - MaxListedFiles} more" : "");
    }

    private static bool IsExternal(Entry entry) => entry.Owner(At.External) is not null;

    private static string FileOf(Entry entry) => new Entry(entry.Unit, 0).Name?.Replace('\\', '/') ?? "";

    private static Entry? FunctionOf(Entry entry)
    {
        Entry? scope = entry.Parent;
        while (scope is { Tag: not (Tag.Function or Tag.InlinedCall) } outer)
        {
            scope = outer.Parent;
        }

        return scope;
    }

    private static bool IsIn(Entry entry, string qualifier) => qualifier is ['\'', .. var file, '\'']
        ? $"/{FileOf(entry)}".EndsWith($"/{file}", StringComparison.Ordinal)
        : $"::{entry.QualifiedName()}".EndsWith($"::{qualifier}::{entry.Name}", StringComparison.Ordinal);

    private static string Qualified(Entry entry) => entry.QualifiedName() is string name && name != entry.Name
        ? name
        : $"'{FileOf(entry)}'::{entry.Name}";

    private IEnumerable<Entry> Named(string name) => _elf?.FindNamed(name) ?? [];

    private ulong? ConstantOf(TypedValue value) =>
        value.Address is null && value.ReadBits(memory, out ulong bits) is null ? bits : null;

    private TypedValue ValueOf(Entry entry) => entry.Tag == Tag.Enumerator
        ? TypedValue.Of(CType.Of(entry.Parent), (ulong)entry.Constant(At.ConstValue).GetValueOrDefault())
        : VariableReader.OfGlobal(_elf!, entry, memory);

    /// <summary>A function, or what assembly or the linker defines, with any type that C declares for it.</summary>
    private TypedValue? FindSymbol(string name, List<Entry> declarations)
    {
        if (symbols?.FindAddress(name) is not uint address)
        {
            return Named(name).Any(entry => entry.Tag == Tag.Function)
                ? throw new DspExcException($"the function {name} was inlined, renamed or left out, so it has no "
                    + "address under that name; take one from a backtrace")
                : null;
        }

        bool isFunction = symbols.FindSymbol(address) is { IsFunction: true } symbol && symbol.Name == name;
        CType type = declarations is [var first, ..] ? CType.Of(first.Type) : isFunction ? CType.Function : CType.Void;
        return TypedValue.InMemory(type, address);
    }
}
