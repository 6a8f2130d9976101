using DspExc.Symbols.Flow;

namespace DspExc.Symbols.Origins;

internal enum OriginKind
{
    Memory,
    Argument,
    Constant,
    Result,
}

/// <summary>Where a bad value came from.</summary>
/// <param name="Kind">What gave it.</param>
/// <param name="Name">The expression that was loaded, the parameter, or the function that returned it.</param>
/// <param name="Function">The function whose code got it there.</param>
/// <param name="Number">The value as it was there.</param>
/// <param name="Address">For memory, where.</param>
internal sealed record Origin(OriginKind Kind, string? Name, string? Function, uint Number, uint? Address = null);

/// <summary>Follows a value back through copies, spills and calls. It gives up where paths or the dump disagree.</summary>
internal static class OriginFinder
{
    /// <summary>A constant this large is an address, and what is added to it is no pointer.</summary>
    private const int FarOffset = 1 << 16;

    /// <param name="frame">Where the value is used.</param>
    /// <param name="value">The value.</param>
    /// <param name="number">What it was.</param>
    public static Origin? Find(TracedFrame frame, Value value, uint number) => value.Constant switch
    {
        _ when Equality.HoldsAt(frame.Flow, frame.Function.At, value) => null,
        null when (int)value.Offset is > -FarOffset and < FarOffset => Find(frame, value.Root, number - value.Offset),
        uint constant when constant == number => new Origin(OriginKind.Constant, null, OwnerOfConstants(frame), number),
        _ => null,
    };

    /// <summary>A compiler's copy of a function may have a constant built in that its caller gave.</summary>
    private static string? OwnerOfConstants(TracedFrame frame) =>
        frame.Function.Symbol is { } symbol && symbol.SourceName == symbol.Name ? symbol.Name : null;

    private static Origin? Find(TracedFrame frame, Root root, uint number)
    {
        if (frame.Flow.FindStart(root) is var (start, _))
        {
            // Only the dump can show that the loop had not yet moved it.
            uint first = number - start.Offset;
            bool isUnmoved = start.Root.Source == Source.Load || frame.NumberOf(start.Root) == first;
            return isUnmoved && start.Constant is null ? Find(frame, start.Root, first) : null;
        }

        return frame.Flow.Unify(root) switch
        {
            { Source: Source.Load } load => InMemory(frame, load, number),
            { Source: Source.Argument } => InCaller(frame, root, number),
            { Source: Source.Call } when frame.TargetOfCall(root.At) is uint target
                && frame.Elf.FindSymbol(target) is { IsFunction: true } callee && callee.Address == target
                && new ExpressionNamer(frame).NameResult(root)?.Type.Size is not > 4 =>
                new Origin(OriginKind.Result, callee.SourceName, FunctionAt(frame, root.At), number),
            _ => null,
        };
    }

    private static Origin? InMemory(TracedFrame frame, Root load, uint number)
    {
        if (frame.LoadAgain(load) != number || frame.NumberOf(frame.Flow.AddressAt(load.At)) is not uint address)
        {
            return null;
        }

        var namer = new ExpressionNamer(frame);
        int size = frame.Flow.EffectAt(load.At).Size;
        AccessPath? path = namer.FindStatic(address, null, size) is { } variable && variable.Type.Size == size
            ? variable
            : null;
        return path is not null ? new Origin(OriginKind.Memory, path.Text, null, number, address)
            : new Origin(OriginKind.Memory, namer.NameLoad(load)?.Text, FunctionAt(frame, load.At), number, address);
    }

    private static Origin? InCaller(TracedFrame frame, Root argument, uint number)
    {
        if (frame.Caller is { } caller && caller.Read(caller.Passes(argument)) is var passed
            && (caller.NumberOf(passed) ?? number) == number && Find(caller, passed, number) is { } origin)
        {
            return origin;
        }

        return frame.Function.Names.FindParameter(argument) is string name
            ? new Origin(OriginKind.Argument, name, frame.Function.Symbol?.SourceName, number)
            : null;
    }

    private static string? FunctionAt(TracedFrame frame, int at) =>
        frame.Elf.Locate(frame.Flow.Graph.Nodes[at].Pc) is [var innermost, ..] ? innermost.Function : null;
}
