namespace DspExc.Tests.Fw;

/// <summary>Runs tests/c/zephyr: the part of the Zephyr module that needs no Zephyr, under ASan and UBSan.</summary>
[TestClass]
public sealed class ZephyrModuleTests
{
    [TestMethod]
    public async Task Frames_mutexes_and_assertions_are_read_as_Zephyr_leaves_them()
    {
        using var directory = new TempDirectory();
        string program = directory.PathOf("zephyr-test");
        string portable = Repo.PathOf("fw", "ports", "zephyr", "portable");
        (await Tool.RunAsync("gcc",
        [
            "-std=gnu99", "-O1", "-g", "-Wall", "-Wextra", "-Werror", "-fsanitize=address,undefined", "-fno-sanitize-recover=all",
            .. RecorderBuild.Includes, "-I" + portable, "-o", program, "tests/c/zephyr/portable_test.c",
            .. Directory.GetFiles(portable, "*.c"),
        ])).Succeeded();

        Assert.EndsWith(" checks hold\n", (await Tool.RunAsync(program)).Succeeded());
    }
}
