using System.Buffers.Text;
using System.Text;
using System.Text.RegularExpressions;

namespace DspExc.Readers.Logs;

/// <summary>What an address stands for.</summary>
internal enum PointerKind
{
    /// <summary><c>%s</c>.</summary>
    String,

    /// <summary>SOF's <c>%pU</c>.</summary>
    Uuid,

    /// <summary>SOF's <c>%pQ</c>: another entry of the dictionary.</summary>
    Entry,
}

/// <summary>Writes what fits of the text at an address, and returns its length; null when it is not known.</summary>
internal delegate int? TextLookup(PointerKind kind, uint address, Span<byte> text);

/// <summary>A printf format whose arguments are 32-bit words, parsed once. Any text is a format.</summary>
internal sealed partial class PrintfFormat
{
    /// <summary>Widths, precisions and <c>%s</c> strings are cut to this.</summary>
    public const int MaxField = 200;

    /// <summary>A longer format is cut.</summary>
    public const int MaxText = 1024;

    /// <summary>No message is longer.</summary>
    public const int MaxLength = (3 * MaxText) + (MaxConversions * (MaxField + 16));

    private const int MaxConversions = 8;
    private const int FromArgument = -2;
    private const int None = -1;

    private readonly Conversion[] _conversions;
    private readonly byte[] _tail;
    private readonly TextLookup? _lookup;

    public PrintfFormat(string text, TextLookup? lookup = null)
    {
        _lookup = lookup;
        text = text[..Math.Min(text.Length, MaxText)].TrimEnd('\n', '\r');
        var found = new List<Conversion>();
        var literal = new StringBuilder();
        int at = 0;
        foreach (Match match in Specification().Matches(text))
        {
            literal.Append(text, at, match.Index - at);
            at = match.Index + match.Length;
            if (match.Value is "%" or "%%" || found.Count == MaxConversions)
            {
                literal.Append(match.Value == "%%" ? "%" : match.Value);
                continue;
            }

            found.Add(new Conversion(Encoding.UTF8.GetBytes(literal.ToString()), match));
            literal.Clear();
        }

        _conversions = [.. found];
        _tail = Encoding.UTF8.GetBytes(literal.Append(text, at, text.Length - at).ToString());
    }

    /// <summary>
    /// The format with every conversion that would make a C program follow a pointer, or take more than one word,
    /// turned into the word in hex.
    /// </summary>
    public static string WordsOnly(string text) => Specification().Replace(text, match => match.Groups["size"] switch
    {
        _ when match.Value is "%" or "%%" => "%%",
        _ when match.Value.Contains('*') || !"diuxXoc".Contains(match.Groups["type"].Value) => "0x%08x",
        { Value: "" or "h" or "hh" } => match.Value,
        Group size => match.Value.Remove(size.Index - match.Index, size.Length),
    });

    public string Format(ReadOnlySpan<uint> arguments)
    {
        Span<byte> message = stackalloc byte[MaxLength];
        return Encoding.UTF8.GetString(message[..Write(arguments, message)]);
    }

    /// <summary>Writes UTF-8 into at least <see cref="MaxLength"/> bytes, and returns how many it used.</summary>
    public int Write(ReadOnlySpan<uint> arguments, Span<byte> output)
    {
        int length = 0;
        foreach (Conversion conversion in _conversions)
        {
            conversion.Before.CopyTo(output[length..]);
            length += conversion.Before.Length;
            length += Convert(conversion, ref arguments, output[length..]);
        }

        _tail.CopyTo(output[length..]);
        return length + _tail.Length;
    }

    [GeneratedRegex(@"%%|%(?<flags>[-+ #0]*)(?<width>\*|[0-9]+)?(\.(?<precision>\*|[0-9]*))?(?<size>hh|h|ll|l|j|z|t|L)?"
        + "(?<type>pU[bBlL]?|pQ|[diuxXocspnaAeEfFgG])|%", RegexOptions.ExplicitCapture)]
    private static partial Regex Specification();

    private static uint Take(ref ReadOnlySpan<uint> arguments)
    {
        uint first = arguments[0];
        arguments = arguments[1..];
        return first;
    }

    private static int Copy(ReadOnlySpan<byte> text, Span<byte> output)
    {
        text.CopyTo(output);
        return text.Length;
    }

    /// <summary>Pads the field at <paramref name="at"/>, and returns its new length.</summary>
    private static int Insert(Span<byte> field, int length, int at, int count, char fill)
    {
        if (count <= 0)
        {
            return length;
        }

        field[at..length].CopyTo(field[(at + count)..]);
        field.Slice(at, count).Fill((byte)fill);
        return length + count;
    }

    private static int WriteAddress(uint address, Span<byte> output)
    {
        Utf8Formatter.TryFormat(address, output[Copy("0x"u8, output)..], out int digits, new('x', 8));
        return 2 + digits;
    }

    private static int WriteInteger(Conversion conversion, uint word, int zeroWidth, int precision, Span<byte> output)
    {
        int unused = 32 - conversion.Bits;
        bool signed = conversion.Type is 'd' or 'i';
        long value = signed ? (int)word << unused >> unused : word << unused >> unused;
        int prefix = Copy(value < 0 ? "-"u8 : value == 0 && !signed ? [] : conversion.Prefix, output);
        uint magnitude = (uint)Math.Abs(value);
        if (value == 0 && precision == 0 && conversion is not { Type: 'o', Prefix: [_] })
        {
            return prefix;
        }

        int digits;
        if (conversion.Type == 'o')
        {
            digits = Encoding.ASCII.GetBytes(System.Convert.ToString(magnitude, 8), output[prefix..]);
        }
        else
        {
            Utf8Formatter.TryFormat(magnitude, output[prefix..], out digits, conversion.Radix);
        }

        int wanted = precision == None ? zeroWidth - prefix : precision - (conversion.Type == 'o' ? prefix : 0);
        return Insert(output, prefix + digits, prefix, wanted - digits, '0');
    }

    private int Convert(Conversion conversion, ref ReadOnlySpan<uint> arguments, Span<byte> output)
    {
        if (arguments.Length < conversion.Words)
        {
            arguments = [];
            return Copy("<missing>"u8, output);
        }

        int width = conversion.Width == FromArgument ? (int)Take(ref arguments) : conversion.Width;
        int precision = conversion.Precision == FromArgument ? (int)Take(ref arguments) : conversion.Precision;
        bool left = conversion.Left || width < 0;
        width = (int)Math.Min(Math.Abs((long)width), MaxField);
        precision = Math.Clamp(precision, None, MaxField);
        uint word = Take(ref arguments);
        int length = conversion.Type switch
        {
            'd' or 'i' or 'u' or 'x' or 'X' or 'o' =>
                WriteInteger(conversion, word, conversion.Zero && !left ? width : 0, precision, output),
            'c' => Copy([(byte)word], output),
            's' => _lookup?.Invoke(conversion.Pointer, word, output[..(precision == None ? MaxField : precision)])
                ?? WriteAddress(word, output),
            _ => WriteAddress(word, output),
        };
        return Insert(output, length, left ? length : 0, width - length, ' ');
    }

    private sealed class Conversion
    {
        public Conversion(byte[] before, Match match)
        {
            string flags = match.Groups["flags"].Value;
            string type = match.Groups["type"].Value;
            Before = before;
            Pointer = type == "pQ" ? PointerKind.Entry : type.Length > 1 ? PointerKind.Uuid : PointerKind.String;
            Type = type.Length > 1 ? 's' : type[0];
            Radix = Type is 'x' or 'X' ? new(Type) : default;
            Left = flags.Contains('-');
            Zero = flags.Contains('0');
            Width = Number(match.Groups["width"], absent: 0);
            Precision = Number(match.Groups["precision"], absent: None);
            Words = 1 + (Width == FromArgument ? 1 : 0) + (Precision == FromArgument ? 1 : 0);
            Bits = match.Groups["size"].Value switch { "hh" => 8, "h" => 16, _ => 32 };
            Prefix = Encoding.ASCII.GetBytes(Type switch
            {
                'd' or 'i' => flags.Contains('+') ? "+" : flags.Contains(' ') ? " " : "",
                'x' or 'X' when flags.Contains('#') => $"0{Type}",
                'o' when flags.Contains('#') => "0",
                _ => "",
            });
        }

        public byte[] Before { get; }

        public char Type { get; }

        public PointerKind Pointer { get; }

        public System.Buffers.StandardFormat Radix { get; }

        public bool Left { get; }

        public bool Zero { get; }

        public int Width { get; }

        public int Precision { get; }

        public int Words { get; }

        public int Bits { get; }

        public byte[] Prefix { get; }

        private static int Number(Group group, int absent) => group switch
        {
            { Success: false } => absent,
            { Value: "*" } => FromArgument,
            { Value: "" } => 0,
            _ => int.TryParse(group.ValueSpan, out int number) ? number : MaxField,
        };
    }
}
