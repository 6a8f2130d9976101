namespace DspExc.Symbols;

internal enum ValueKind
{
    /// <summary>A number, a character, a truth value or an enumerator.</summary>
    Scalar,
    Pointer,

    /// <summary>An array of <c>char</c>.</summary>
    String,

    /// <summary>A structure, a class or a union.</summary>
    Struct,
    Array,
}

/// <summary>A value as it was read from a dump, with its parts. Every view of a value is made from this tree.</summary>
/// <param name="Name">That of a variable or a member; null for an element and for an anonymous member.</param>
/// <param name="Type">As C spells it.</param>
/// <param name="Kind">Which of the other properties it can have.</param>
internal sealed record ValueNode(string? Name, string Type, ValueKind Kind)
{
    /// <summary>Null for what is in a register, or was worked out.</summary>
    public uint? Address { get; init; }

    /// <summary>The whole value, when it has no parts.</summary>
    public string? Text { get; init; }

    /// <summary>A finite number or an address in decimal, for programs to read.</summary>
    public string? Number { get; init; }

    /// <summary>Why none of it is known.</summary>
    public string? Missing { get; init; }

    /// <summary>Its first members or elements.</summary>
    public IReadOnlyList<ValueNode> Parts { get; init; } = [];

    /// <summary>Whether it has more than <see cref="Parts"/>, or may have.</summary>
    public bool IsCut { get; init; }

    /// <summary>What a pointer points at, when it was followed.</summary>
    public ValueNode? Target { get; init; }

    public int CountNodes() => 1 + Parts.Sum(part => part.CountNodes()) + (Target?.CountNodes() ?? 0);

    /// <summary>All of it but the targets of pointers, as in <c>{gain=3, taps={1, 2, ...}}</c>.</summary>
    public string ToLine()
    {
        IEnumerable<string> parts = Parts.Select(part => (part.Name is null ? "" : $"{part.Name}=") + part.ToLine());
        return Missing is not null
            ? $"<{Missing}>"
            : Text ?? $"{{{string.Join(", ", IsCut ? parts.Append("...") : parts)}}}";
    }
}
