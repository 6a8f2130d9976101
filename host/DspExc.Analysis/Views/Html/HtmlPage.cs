namespace DspExc.Analysis.Views.Html;

/// <summary>The frame of a page that needs no other file and may make no request.</summary>
internal static class HtmlPage
{
    /// <summary>
    /// The SHA-256 of report.js, the only script that may run. It is a constant because hashing would need OpenSSL
    /// on the user's machine; a test gives the new value when the script changes.
    /// </summary>
    public const string ScriptHash = "lFTkq8cI+RDWpFvhnGOeAtCJ40Ti7UWSk7waDCX7elw=";

    public const string Start = "<!doctype html>\n<!-- dspexc -->\n";

    private static readonly string[] Styles =
        ["page.css", "crash.css", "values.css", "audio.css", "groups.css", "media.css"];

    public static void Write(string title, TextWriter output, Action<Markup> writeBody)
    {
        var html = new Markup(output);
        output.Write(Start);
        html.Line($"""
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none';
              form-action 'none'; style-src 'unsafe-inline'; script-src 'sha256-{ScriptHash}'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{title}</title>
            """);
        output.Write($"<style>{string.Concat(Styles.Select(Asset))}</style>\n");
        html.Line($"""
            </head>
            <body>
            <main>
            <button id="theme" type="button" aria-label="Switch between light and dark" hidden>Light / dark</button>
            """);
        writeBody(html);
        output.Write($"</main>\n<script>{Asset("report.js")}</script>\n</body>\n</html>\n");
    }

    public static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
