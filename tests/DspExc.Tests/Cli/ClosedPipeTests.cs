using System.IO.Pipes;
using DspExc.Cli;
using DspExc.Cli.Shell;
using DspExc.Tests.Analysis.Triage;
using Microsoft.Win32.SafeHandles;

namespace DspExc.Tests.Cli;

/// <summary>The reader of the output has gone, as after <c>| head</c>.</summary>
[TestClass]
public sealed class ClosedPipeTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    private string Page => _directory.PathOf("page.html");

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task Triage_still_writes_its_page_and_fails_the_job()
    {
        string dump = await _directory.AddAsync("1", "null-deref"), baseline = _directory.PathOf("none.json");
        File.WriteAllText(baseline, """{"schema": 1, "groups": [], "unreadable": []}""");

        Assert.AreEqual(4, await RunAsync("triage", dump, "--json", "--baseline", baseline, "--fail-on-new"));
        Assert.EndsWith("</html>\n", File.ReadAllText(Page));
    }

    [TestMethod]
    public async Task Show_still_writes_its_page_and_is_strict()
    {
        string dump = await _directory.AddAsync("1", "null-deref");
        File.WriteAllBytes(dump, File.ReadAllBytes(dump)[..^100]);

        Assert.AreEqual(3, await RunAsync("show", dump, "--json", "--strict"));
        Assert.EndsWith("</html>\n", File.ReadAllText(Page));
    }

    private async Task<int> RunAsync(params string[] arguments)
    {
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        pipe.DisposeLocalCopyOfClientHandle();
        using var output = new FileStream(
            new SafeFileHandle(pipe.SafePipeHandle.DangerousGetHandle(), ownsHandle: false), FileAccess.Write, 0);
        var terminal = new Terminal(() => Stream.Null, output, TextWriter.Null);
        return await App.RunAsync([.. arguments, "--html", Page], terminal, default);
    }
}
