using System.Text;

namespace DspExc.Analysis.Views;

internal static class TextOutput
{
    /// <summary>UTF-8 with line feeds, on every system. Disposing of it leaves the stream open.</summary>
    public static StreamWriter Open(Stream output) =>
        new(output, new UTF8Encoding(false), 1 << 12, leaveOpen: true) { NewLine = "\n" };
}
