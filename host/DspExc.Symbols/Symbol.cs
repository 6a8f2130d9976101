using System.Text.RegularExpressions;

namespace DspExc.Symbols;

internal readonly partial record struct Symbol(string Name, uint Address, uint Size, bool IsFunction)
{
    public string SourceName => WithoutCloneSuffix(Name);

    /// <summary>Without the suffix of a compiler's copy, such as <c>.constprop.0</c> or <c>$isra$0</c>.</summary>
    public static string WithoutCloneSuffix(string name) =>
        name.AsSpan().ContainsAny('.', '$') ? CloneSuffix().Replace(name, "") : name;

    /// <summary>An address inside it, as <c>name+0x10</c>.</summary>
    public string Describe(uint address) => address == Address ? SourceName : $"{SourceName}+0x{address - Address:x}";

    [GeneratedRegex(@"(?!^)(?: \[clone .*|[.$](?:constprop|isra|part|cold|lto_priv|llvm|localalias|[0-9]).*)")]
    private static partial Regex CloneSuffix();
}
