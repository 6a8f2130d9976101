using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace DspExc.Tests.Analysis.Views;

/// <summary>Headless Chromium behind a ChromeDriver of its own, for pages in files.</summary>
internal sealed partial class Browser : IAsyncDisposable
{
    public const string Tab = "\ue004", Enter = "\ue007", Escape = "\ue00c";

    private readonly TempDirectory _profile = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Wait.Limit };
    private readonly Process _driver =
        Process.Start(new ProcessStartInfo("chromedriver", "--port=0") { RedirectStandardOutput = true })!;

    private string? _session;

    public static async Task<Browser> OpenAsync(string page)
    {
        var browser = new Browser();
        try
        {
            await browser.ConnectAsync();
            await browser.GoAsync(page);
            return browser;
        }
        catch
        {
            await browser.DisposeAsync();
            throw;
        }
    }

    public Task GoAsync(string page) => PostAsync($"{_session}/url", new { url = new Uri(page).AbsoluteUri });

    /// <summary>The expression's value as text; a promise is awaited.</summary>
    public async Task<string> EvaluateAsync(string expression) => (await PostAsync(
        $"{_session}/execute/sync",
        new { script = $"return (async () => String(await ({expression})))()", args = Array.Empty<int>() }))
        .GetString()!;

    /// <summary>The text of the visible elements that match, joined by |.</summary>
    public Task<string> TextAsync(string selector) => EvaluateAsync(
        $"[...document.querySelectorAll({JsonSerializer.Serialize(selector)})].filter(e => e.checkVisibility())"
        + @".map(e => e.innerText.replace(/\s+/g, ' ').trim()).join('|')");

    public Task TypeAsync(string keys) => PostAsync($"{_session}/actions", new
    {
        actions = new[]
        {
            new
            {
                type = "key",
                id = "keyboard",
                actions = keys.SelectMany(key =>
                    new[] { new { type = "keyDown", value = $"{key}" }, new { type = "keyUp", value = $"{key}" } }),
            },
        },
    });

    /// <summary>Presses Tab until an element that matches has the focus.</summary>
    public async Task TabToAsync(string selector)
    {
        string hasFocus = $"document.activeElement.matches({JsonSerializer.Serialize(selector)})";
        for (int presses = 0; await EvaluateAsync(hasFocus) != "true"; presses++)
        {
            Assert.IsLessThan(60, presses, $"The keyboard does not reach {selector}.");
            await TypeAsync(Tab);
        }
    }

    public Task PreferAsync(string colourScheme) => PostAsync($"{_session}/goog/cdp/execute", new
    {
        cmd = "Emulation.setEmulatedMedia",
        @params = new { features = new[] { new { name = "prefers-color-scheme", value = colourScheme } } },
    });

    public Task NarrowToAsync(int width) => PostAsync($"{_session}/goog/cdp/execute", new
    {
        cmd = "Emulation.setDeviceMetricsOverride",
        @params = new { width, height = 800, deviceScaleFactor = 1, mobile = false },
    });

    /// <summary>The console's messages since the last call: script errors and what the policy refused.</summary>
    public async Task<string> ComplaintsAsync() => string.Join(
        '\n',
        (await PostAsync($"{_session}/se/log", new { type = "browser" })).EnumerateArray()
            .Select(entry => entry.GetProperty("message").GetString()));

    public async ValueTask DisposeAsync()
    {
        try
        {
            if (_session is not null)
            {
                (await _http.DeleteAsync(_session)).Dispose();
            }
        }
        finally
        {
            _driver.Kill(entireProcessTree: true);
            await _driver.WaitForExitAsync();
            _driver.Dispose();
            _http.Dispose();
            _profile.Dispose();
        }
    }

    private async Task ConnectAsync()
    {
        Match started = Match.Empty;
        while (!started.Success)
        {
            started = Port().Match(await _driver.StandardOutput.ReadLineAsync().WaitAsync(Wait.Limit)
                ?? throw new AssertFailedException("chromedriver ended before it listened."));
        }

        _http.BaseAddress = new Uri($"http://127.0.0.1:{started.Groups[1].Value}/");
        string[] args =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--window-size=1280,900", $"--user-data-dir={_profile.Path}",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",

            // Chromium refuses to start as root with its sandbox on.
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
        ];
        var alwaysMatch = new Dictionary<string, object>
        {
            ["goog:chromeOptions"] = new { args },
            ["goog:loggingPrefs"] = new { browser = "ALL" },
        };
        _session = "session/" + (await PostAsync("session", new { capabilities = new { alwaysMatch } }))
            .GetProperty("sessionId").GetString();
    }

    private async Task<JsonElement> PostAsync(string path, object body)
    {
        using var content = new StringContent(JsonSerializer.Serialize(body), Encoding.UTF8, "application/json");
        using HttpResponseMessage response = await _http.PostAsync(path, content);
        string answer = await response.Content.ReadAsStringAsync();
        Assert.IsTrue(response.IsSuccessStatusCode, answer);
        return JsonElement.Parse(answer).GetProperty("value");
    }

    [GeneratedRegex(@"successfully on port (\d+)")]
    private static partial Regex Port();
}
