using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using DspExc.Analysis.Triage;
using DspExc.Analysis.Views.Html;
using DspExc.Tests.Analysis.Triage;

namespace DspExc.Tests.Analysis.Views;

[TestClass]
public sealed class HtmlTests : IDisposable
{
    private const string Background = "getComputedStyle(document.body).backgroundColor";

    private readonly TempDirectory _directory = new();

    private string Page => _directory.PathOf("page.html");

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public void The_policy_names_the_script_as_it_is() => Assert.AreEqual(
        HtmlPage.ScriptHash,
        Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(HtmlPage.Asset("report.js")))),
        "Put the actual value into HtmlPage.ScriptHash.");

    [TestMethod]
    public async Task A_crash_s_page_has_all_its_parts_and_works_by_keyboard()
    {
        await ShowAsync("null-deref");
        await using Browser browser = await Browser.OpenAsync(Page);
        Assert.StartsWith("core 2 crashed: null pointer read of taps->length", await browser.TextAsync("h1"));
        Assert.MatchesRegex(
            @"^#0 fir_apply inlined .*audio/eq_fir.c:\d+ for \(.*taps->length.* l32i.* = 0x00000000$",
            await browser.TextAsync(".primary .culprit"));
        Assert.Contains("frames=48", await browser.TextAsync(".primary"));
        Assert.AreEqual("4", await browser.EvaluateAsync("document.querySelectorAll('.lane').length"));
        Assert.AreEqual("log-warning,fault,end-of-dump", await browser.EvaluateAsync(
            "[...document.querySelectorAll('.lane')[2].querySelectorAll('.log-warning, .fault, .end-of-dump')]"
            + ".sort((a, b) => a.offsetLeft - b.offsetLeft).map(mark => mark.classList[1])"));
        Assert.MatchesRegex(@"audio.2 core 2 crashed stack peak \d+/98304", await browser.TextAsync(".thread"));
        Assert.Contains("return to component_copy", await browser.TextAsync(".registers"));
        Assert.Contains("eq_fir_copy", await browser.TextAsync(".stack th"));

        await browser.TabToAsync(".primary details.argument summary");
        Assert.AreEqual("", await browser.TextAsync(".primary .value .value"));
        await browser.TypeAsync(Browser.Enter);
        Assert.StartsWith("id = 131075|copy = 0x", await browser.TextAsync(".primary .value .value"));
        Assert.AreEqual("pipelines = struct pipeline[4]", await browser.TextAsync(".variables"));

        await browser.TabToAsync(".thread:last-child > summary");
        Assert.AreEqual("", await browser.TextAsync(".thread .frames"));
        await browser.TypeAsync(Browser.Enter);
        Assert.StartsWith("#0 ", await browser.TextAsync(".thread .frames"));

        await browser.TypeAsync("/FREED update");
        Assert.MatchesRegex("^[^|]+ core 2 warning eq_fir: coefficients [^|]+$", await browser.TextAsync(".log tr"));
        await browser.TypeAsync(Browser.Tab + "e");
        Assert.StartsWith("0 of ", await browser.TextAsync(".log output"));

        await browser.PreferAsync("light");
        string light = await browser.EvaluateAsync(Background);
        await browser.PreferAsync("dark");
        Assert.AreNotEqual(light, await browser.EvaluateAsync(Background));
        await browser.TabToAsync("#theme");
        await browser.TypeAsync(Browser.Enter);
        Assert.AreEqual(light, await browser.EvaluateAsync(Background));

        await ShowAsync("deadlock");
        await browser.GoAsync(Page);
        Assert.Contains("audio.2 waits for clock_lock, held by audio.3", await browser.TextAsync(".cycle li"));
        Assert.AreEqual("", await browser.ComplaintsAsync());
    }

    [TestMethod]
    public async Task On_a_phone_nothing_of_a_crash_lies_beyond_the_edge()
    {
        await ShowAsync("reboot-loop");
        await using Browser browser = await Browser.OpenAsync(Page);
        await browser.NarrowToAsync(390);

        Assert.AreEqual("", await browser.EvaluateAsync(
            "[...document.querySelectorAll('html, .box, .frames, .timeline')]"
            + ".filter(part => part.scrollWidth > part.clientWidth).map(part => part.textContent.slice(0, 40))"));
    }

    [TestMethod]
    public async Task Hostile_strings_stay_text_and_the_page_can_reach_nothing()
    {
        const string Evil = "'\"></title></template></script><x-evil a='\" x-evil=1 ' x-evil=1>&lt;\u202e<!--";
        var crash = new Occurrence
        {
            File = Evil,
            Time = default,
            Signature = Evil,
            Kind = Evil,
            Cause = Evil,
            Summary = Evil,
            Component = Evil,
            BuildId = Evil,
        };
        var result = new TriageResult([new([crash, crash with { Core = 1 }], [new(Evil, Evil, Evil)], 0)]);
        Write(output => TriageHtml.Write(result, _ => Hostile.Report(Evil), output));
        await using Browser browser = await Browser.OpenAsync(Page);
        await browser.TabToAsync("#groups tbody button");
        await browser.TypeAsync(Browser.Enter);
        await AssertPlainAsync("dialog h1");

        Write(output => HtmlReport.Write(Hostile.Report(Evil), output));
        await browser.GoAsync(Page);
        await AssertPlainAsync("h1");

        // A real capture can end before Exception Caught comes, so its mark is checked here.
        Assert.Contains("|notification|", await browser.TextAsync(".legend li"));

        // Even markup that got in could neither run nor call out.
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        string url = $"http://{server.LocalEndpoint}/";
        Assert.AreEqual("img-src,script-src-attr", await browser.EvaluateAsync($$"""
            new Promise(done => {
              const refused = [];
              document.addEventListener('securitypolicyviolation', event =>
                refused.push(event.effectiveDirective) === 2 && done(refused.sort()));
              document.body.innerHTML = `<img src='{{url}}' onerror='document.title = 1'>`;
            })
            """));
        Assert.IsFalse(server.Pending());

        async Task AssertPlainAsync(string heading)
        {
            Assert.AreEqual(Evil.Replace("\u202e", @"\u202e"), await browser.TextAsync(heading));
            Assert.AreEqual("0", await browser.EvaluateAsync("document.querySelectorAll('x-evil, [x-evil]').length"));
            Assert.AreEqual("", await browser.ComplaintsAsync());
        }
    }

    [TestMethod]
    public async Task Groups_sort_filter_and_open_their_examples_by_keyboard()
    {
        await _directory.AddAsync("night/1", "null-deref");
        await _directory.AddAsync("night/2", "null-deref");
        await _directory.AddAsync("night/3", "assert");
        (await Dspexc.RunAsync("triage", _directory.Path, "--elf", await Firmware.DemoAsync(), "--html", Page))
            .Succeeded();
        await using Browser browser = await Browser.OpenAsync(Page);
        Assert.AreEqual("2|1", await browser.TextAsync("#groups td:first-child"));
        await browser.TabToAsync("th:nth-child(2) button");
        await browser.TypeAsync(Browser.Enter);
        Assert.AreEqual("1|2", await browser.TextAsync("#groups td:first-child"));

        await browser.TypeAsync("/fir_apply");
        await browser.TabToAsync("#groups tbody button");
        await browser.TypeAsync(Browser.Enter + "/freed");
        Assert.StartsWith("#0 fir_apply", await browser.TextAsync("dialog .primary"));
        Assert.StartsWith("1 of ", await browser.TextAsync("dialog .log output"));
        await browser.TabToAsync("dialog select");
        await browser.TypeAsync(Browser.Escape);
        Assert.AreEqual("", await browser.TextAsync("dialog"));
        Assert.StartsWith("null pointer read", await browser.TextAsync(":focus"));

        // The worst night: 10,000 dumps, of which half are one bug and the others all differ.
        List<Occurrence> crashes =
        [
            .. Enumerable.Range(0, 10_000).Select(index => new Occurrence
            {
                File = $"{index}.dspdump",
                Time = DateTimeOffset.UnixEpoch.AddSeconds(index),
                Signature = index < 5000 ? "common" : $"rare{index}",
                Kind = "panic",
                Cause = "panic",
                Summary = "panic",
            }),
        ];
        int explained = 0;
        Write(output => TriageHtml.Write(new([new(crashes, [], 0)]), _ => Hostile.Report($"{explained++}"), output));
        Assert.AreEqual(200, explained);
        await browser.GoAsync(Page);
        Assert.IsLessThan(5000, int.Parse(await browser.EvaluateAsync("document.querySelectorAll('*').length"), null));
        Assert.AreEqual("200 of 5001", await browser.TextAsync("#group-count"));
        await browser.TypeAsync("/rare9999");
        Assert.AreEqual("rare9999", await browser.TextAsync("#groups code"));
        Assert.AreEqual("", await browser.ComplaintsAsync());
    }

    private async Task ShowAsync(string scenario) => (await Dspexc.RunAsync(
        "show", await _directory.AddAsync(scenario, scenario), "--elf", await Firmware.DemoAsync(), "--html", Page))
        .Succeeded();

    private void Write(Action<TextWriter> write)
    {
        using var output = new StreamWriter(Page);
        write(output);
    }
}
