using System.Net;
using System.Runtime.CompilerServices;
using DspExc.Formats;

namespace DspExc.Analysis.Views.Html;

/// <summary>
/// Writes HTML from interpolated strings. Their literal parts are markup and every value in them is escaped, so text
/// from a dump cannot become markup by mistake.
/// </summary>
internal sealed class Markup(TextWriter output)
{
    private readonly TextWriter _output = output;

    /// <summary>The handler has written the rest by the time that this runs.</summary>
    public void Line([InterpolatedStringHandlerArgument("")] Escaper markup) => _output.Write('\n');

    [InterpolatedStringHandler]
    internal readonly struct Escaper
    {
        private readonly TextWriter _output;

        public Escaper(int literalLength, int formattedCount, Markup markup) => _output = markup._output;

        public void AppendLiteral(string markup) => _output.Write(markup);

        public void AppendFormatted<T>(T value, string? format = null) => WebUtility.HtmlEncode(
            SafeText.Line((value is IFormattable number ? number.ToString(format, null) : value?.ToString()) ?? ""),
            _output);
    }
}
