using DspExc.Driver.Links;

namespace DspExc.Tests.Fw;

/// <summary>Builds qemu-xtensa/minimal with a copy of fw/template, as docs/porting.md describes.</summary>
[TestClass]
public sealed class TemplatePortTests
{
    private const string Works = "the port works, at attempt 1";

    [TestMethod]
    public async Task The_template_gives_a_first_dump_through_add_subdirectory()
    {
        using var directory = new TempDirectory();
        Assert.Contains(Works, await FirstLineAsync(directory));
    }

    [TestMethod]
    public async Task A_port_made_from_the_first_releases_template_works_unchanged()
    {
        using var directory = new TempDirectory();
        Assert.Contains(Works, await FirstLineAsync(directory, "-DPORT=" + Repo.PathOf("tests", "fixtures", "port-v1")));
    }

    [TestMethod]
    public async Task The_CMake_target_imposes_no_C_standard()
    {
        using var directory = new TempDirectory();
        await BuildAsync(directory, "-DCMAKE_C_STANDARD=99");

        string rules = await File.ReadAllTextAsync(directory.PathOf("build/build.ninja"));
        Assert.AreEqual("-std=gnu99", rules.Split().Where(word => word.StartsWith("-std=", StringComparison.Ordinal)).Distinct().Single());
    }

    [TestMethod]
    public async Task The_template_gives_a_first_dump_through_FetchContent()
    {
        using var directory = new TempDirectory();
        string[] git = ["--git-dir", directory.PathOf("recorder.git"), "--work-tree", Repo.Root];
        (await Tool.RunAsync("git", "init", "--quiet", "--bare", directory.PathOf("recorder.git"))).Succeeded();
        (await Tool.RunAsync("git", [.. git, "add", "fw"])).Succeeded();
        (await Tool.RunAsync(
            "git", [.. git, "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "fw"])).Succeeded();

        Assert.Contains(Works, await FirstLineAsync(directory, "-DDSPEXC_REPOSITORY=" + directory.PathOf("recorder.git")));
    }

    [TestMethod]
    [DataRow("dspexc_config.h", "DSPEXC_AR_COUNT 32", "DSPEXC_AR_COUNT 64", "DSPEXC_AR_COUNT is not")]
    [DataRow("port.c", "return ccount;", "return ccount & 0;", "dspexc_port_timestamp() stands still")]
    [DataRow("vectors.S", "a0, DSPEXC_SCRATCH_DOUBLE", "a0, DSPEXC_SCRATCH_EXCEPTION", "the double exception vector must")]
    [DataRow("vectors.S", "a0, DSPEXC_SCRATCH_EXCEPTION", "a3, DSPEXC_SCRATCH_EXCEPTION", "the exception vector must")]
    [DataRow("dspexc_config.h", "DSPEXC_SELF_TEST 1",
        "DSPEXC_SELF_TEST 1\n#define DSPEXC_REQUEST_LEVEL 3\n#define DSPEXC_REQUEST_PERIOD_US 1000", "no interrupt of")]
    public async Task The_self_test_names_a_mistake(string file, string right, string wrong, string complaint)
    {
        using var directory = new TempDirectory();
        string port = await CopyTemplateAsync(directory, file, right, wrong);
        Assert.Contains("self-test: " + complaint, await FirstLineAsync(directory, port));
    }

    [TestMethod]
    public async Task The_self_test_names_a_missing_build_id()
    {
        using var directory = new TempDirectory();
        Assert.Contains(
            "self-test: there is no build id",
            await FirstLineAsync(directory, "-DCMAKE_C_STANDARD_LIBRARIES=--build-id=none"));
    }

    [TestMethod]
    [DataRow("dspexc_exception_entry")]
    [DataRow("dspexc_double_exception_entry")]
    public async Task A_dump_names_the_vector_from_which_the_self_test_does_not_return(string entry)
    {
        using var directory = new TempDirectory();
        string elf = await BuildAsync(directory, await CopyTemplateAsync(directory, "vectors.S", $"j {entry}", "j ."));
        await using Emulator board = await Emulator.StartAsync(new(elf) { Cores = 1 }, CancellationToken.None);

        await Wait.UntilAsync(NamesTheVectorAsync, "a report names the vector");

        async Task<bool> NamesTheVectorAsync()
        {
            RunResult capture = await Dspexc.RunAsync(
                "capture", "--device", $"mmap:{board.WindowPath}", "--out", directory.PathOf("dumps"));
            return (await Dspexc.RunAsync("show", capture.Succeeded().TrimEnd())).Succeeded()
                .Contains($"its vector must jump to {entry}", StringComparison.Ordinal);
        }
    }

    /// <summary>Makes one mistake in the copy, and returns the option that builds with it.</summary>
    private static async Task<string> CopyTemplateAsync(
        TempDirectory directory, string file, string right, string wrong)
    {
        foreach (string source in Directory.GetFiles(Repo.PathOf("fw", "template")))
        {
            string text = await File.ReadAllTextAsync(source);
            await File.WriteAllTextAsync(
                directory.PathOf(Path.GetFileName(source)),
                Path.GetFileName(source) == file ? text.Replace(right, wrong) : text);
        }

        return "-DPORT=" + directory.Path;
    }

    private static async Task<string> BuildAsync(TempDirectory directory, params string[] options)
    {
        string build = directory.PathOf("build");
        (await Tool.RunAsync("cmake", ["-S", "qemu-xtensa/minimal", "-B", build, "-G", "Ninja", .. options])).Succeeded();
        (await Tool.RunAsync("cmake", "--build", build)).Succeeded();
        return Path.Combine(build, "minimal.elf");
    }

    private static async Task<string> FirstLineAsync(TempDirectory directory, params string[] options)
    {
        string elf = await BuildAsync(directory, options);
        RunResult watch = await Dspexc.RunAsync(
            "watch", "--device", $"qemu:{elf}?cores=1", "--out", directory.PathOf("dumps"), "--max-restarts", "0");
        string dump = Assert.ContainsSingle(Directory.GetFiles(directory.PathOf("dumps"), "*.dspdump"), watch.Error);
        return (await Dspexc.RunAsync("show", dump, "--elf", elf, "--strict")).Succeeded().Split('\n')[0];
    }
}
