using DspExc.Symbols;

namespace DspExc.Analysis.Views;

/// <summary>One line inside an unfolded value: a part, or else <paramref name="Text"/> for several elements.</summary>
internal readonly record struct ValueRow(string? Label, ValueNode? Part, string? Text = null);

/// <summary>Lays out the parts of a value in rows, alike for the terminal and the page.</summary>
internal static class ValueRows
{
    private const int NumbersPerRow = 8;

    /// <summary>From this many equal elements on, one row stands for all.</summary>
    private const int MinRepeats = 8;

    public static IEnumerable<ValueRow> Of(ValueNode value)
    {
        IEnumerable<ValueRow> rows = value.Kind == ValueKind.Array
            ? OfElements(value.Parts)
            : value.Parts.Select(member => new ValueRow(member.Name, member));
        return value.IsCut ? rows.Append(new ValueRow(null, null, "...")) : rows;
    }

    private static IEnumerable<ValueRow> OfElements(IReadOnlyList<ValueNode> elements)
    {
        for (int index = 0, count; index < elements.Count; index += count)
        {
            count = CountRepeats(elements, index, int.MaxValue);
            if (count >= MinRepeats)
            {
                yield return new ValueRow($"[{index}..{index + count - 1}]", null, $"all {elements[index].ToLine()}");
                continue;
            }

            count = 1;
            while (elements[index].Kind == ValueKind.Scalar && count < NumbersPerRow && index + count < elements.Count
                && CountRepeats(elements, index + count, MinRepeats) < MinRepeats)
            {
                count++;
            }

            yield return count == 1
                ? new ValueRow($"[{index}]", elements[index])
                : new ValueRow(
                    $"[{index}..{index + count - 1}]",
                    null,
                    string.Join(", ", Enumerable.Range(index, count).Select(each => elements[each].ToLine())));
        }
    }

    private static int CountRepeats(IReadOnlyList<ValueNode> elements, int first, int most)
    {
        string? shown = elements[first].Target is null ? elements[first].Missing ?? elements[first].Text : null;
        int count = 1;
        while (shown is not null && count < most && first + count < elements.Count
            && (elements[first + count].Missing ?? elements[first + count].Text) == shown)
        {
            count++;
        }

        return count;
    }
}
