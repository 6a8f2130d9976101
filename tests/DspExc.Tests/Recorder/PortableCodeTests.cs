namespace DspExc.Tests.Recorder;

/// <summary>Runs tests/c/recorder: the portable C on this machine, under ASan and UBSan.</summary>
[TestClass]
public sealed class PortableCodeTests
{
    [TestMethod]
    [DataRow(512)]
    [DataRow(516)]
    [DataRow(1000)]
    [DataRow(2180)]
    [DataRow(4096)]
    public async Task Logger_and_stream_hold_at_every_wrap_position_and_reader_speed(int fifoSize)
    {
        using var directory = new TempDirectory();
        string program = directory.PathOf("recorder-test");
        (await Tool.RunAsync("gcc",
        [
            "-std=gnu11", "-O1", "-g", "-Wall", "-Wextra", "-Werror", "-fno-strict-aliasing",
            // The recorder reads wherever a wild SP points, address 0 included, and survives the fault.
            "-fsanitize=address,undefined", "-fno-sanitize=null", "-fno-sanitize-recover=all",
            "-Itests/c/recorder", "-Ifw/include", "-Ifw/src", "-DDSPEXC_CONFIG_FILE=\"dspexc_config.h\"",
            $"-DDSPEXC_FIFO_SIZE={fifoSize}", "-o", program,
            .. Directory.GetFiles(Repo.PathOf("tests", "c", "recorder"), "*.c"),
            .. Directory.GetFiles(Repo.PathOf("fw", "src"), "*.c"), "-lz",
        ])).Succeeded();

        string output = (await Tool.RunAsync(program)).Succeeded();
        Assert.AreEqual($"all checks hold with a FIFO of {fifoSize} bytes\n", output);
    }
}
