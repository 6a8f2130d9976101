using System.Diagnostics;
using System.Text.RegularExpressions;

namespace DspExc.Tests.Cli;

/// <summary>Follows the README and the guides as a reader would, in a directory that looks like the checkout.</summary>
[TestClass]
public partial class GuideTests
{
    private const string Separator = "-- end of block --";

    [TestMethod]
    [DataRow("README.md")]
    [DataRow("docs/guides/crash-log.md")]
    [DataRow("docs/guides/firmware.md")]
    [DataRow("docs/guides/host-driver.md")]
    public async Task Every_command_works_and_prints_what_the_page_shows(string page)
    {
        using TempDirectory checkout = await MakeCheckoutAsync();
        List<Match> blocks =
            [.. Block().Matches(File.ReadAllText(Repo.PathOf(page))).Where(block => !block.Groups["excuse"].Success)];
        string script = string.Concat(blocks.Select(block => $"{block.Groups["commands"]}echo '{Separator}'\n"));

        var shell = new ProcessStartInfo("bash", ["-e", "-c", script]) { WorkingDirectory = checkout.Path };
        string[] outputs = (await Tool.RunAsync(shell)).Succeeded().Split($"{Separator}\n")[..^1];

        Assert.IsNotEmpty(blocks);
        Assert.HasCount(blocks.Count, outputs);
        foreach ((Match block, string output) in blocks.Zip(outputs))
        {
            string shown = Regex.Escape(block.Groups["shown"].Value).Replace(@"\.\.\.", ".*");
            Assert.MatchesRegex($"(?m)^{shown}", output);
        }
    }

    [TestMethod]
    public void Every_link_between_pages_leads_to_a_page_and_a_heading()
    {
        string[] pages =
        [
            Repo.PathOf("README.md"), Repo.PathOf("CONTRIBUTING.md"), Repo.PathOf("qemu-xtensa", "README.md"),
            .. Directory.GetFiles(Repo.PathOf("docs"), "*.md", SearchOption.AllDirectories),
        ];
        IEnumerable<string> broken =
            from page in pages
            from link in Link().Matches(File.ReadAllText(page))
            let target = link.Groups["file"].Length == 0
                ? page
                : Path.Join(Path.GetDirectoryName(page), link.Groups["file"].Value)
            where !Path.Exists(target)
                || (link.Groups["heading"].Success && !AnchorsOf(target).Contains(link.Groups["heading"].Value))
            select $"{Path.GetFileName(page)}: {link}";

        Assert.AreEqual("", string.Join('\n', broken));
    }

    private static IEnumerable<string> AnchorsOf(string page) => File.ReadLines(page)
        .Where(line => line.StartsWith('#'))
        .Select(line => string.Concat(line.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-')
            .Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_')));

    /// <summary>As after <c>./dev demo</c>, but with the tests' build of the tool.</summary>
    private static async Task<TempDirectory> MakeCheckoutAsync()
    {
        var checkout = new TempDirectory();
        (await Tool.RunAsync("cp", "-r", "fw", "qemu-xtensa", "samples", checkout.Path)).Succeeded();
        string built = Directory.CreateDirectory(checkout.PathOf("out")).FullName;
        File.Copy(await Firmware.DemoAsync(), Path.Join(built, "demo.elf"));
        File.CreateSymbolicLink(Path.Join(built, "dspexc"), Dspexc.Executable);
        return checkout;
    }

    /// <summary>Commands, with the comment that excuses them from this test and the output that the page shows.</summary>
    [GeneratedRegex("(?<excuse><!-- not run: .* -->\n)?```sh\n(?<commands>(?:.*\n)*?)```\n(?:\n```text\n(?<shown>(?:.*\n)*?)```)?")]
    private static partial Regex Block();

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#\s]*)(?:#(?<heading>[^)\s]+))?\)")]
    private static partial Regex Link();
}
