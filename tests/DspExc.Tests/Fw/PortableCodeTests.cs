namespace DspExc.Tests.Fw;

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
    public Task Logger_and_stream_hold_at_every_wrap_position_and_reader_speed(int fifoSize) => RunAsync(fifoSize);

    [TestMethod]
    [DataRow(512, 1)]
    [DataRow(1260, 0)]
    [DataRow(1524, 1)]
    [DataRow(4096, 0)]
    public Task With_no_host_the_FIFO_keeps_the_newest_entries_and_the_top_of_the_stack(int fifoSize, int handOver) =>
        RunAsync(fifoSize, "-DDSPEXC_HOST_PATIENCE_MS=50", $"-DDSPEXC_HAVE_HAND_OVER={handOver}");

    private static async Task RunAsync(int fifoSize, params string[] settings)
    {
        using var directory = new TempDirectory();
        string program = directory.PathOf("recorder-test");
        (await Tool.RunAsync("gcc",
        [
            "-std=gnu11", "-O1", "-g", "-Wall", "-Wextra", "-Werror", "-fno-strict-aliasing",
            // The recorder reads wherever a wild SP points, address 0 included, and survives the fault.
            "-fsanitize=address,undefined", "-fno-sanitize=null", "-fno-sanitize-recover=all",
            "-Itests/c/recorder", "-Ifw/include", "-Ifw/src", "-DDSPEXC_CONFIG_FILE=\"dspexc_config.h\"",
            $"-DDSPEXC_FIFO_SIZE={fifoSize}", .. settings, "-o", program,
            .. Directory.GetFiles(Repo.PathOf("tests", "c", "recorder"), "*.c"),
            .. Directory.GetFiles(Repo.PathOf("fw", "src"), "*.c"), "-lz",
        ])).Succeeded();

        string output = (await Tool.RunAsync(program)).Succeeded();
        Assert.AreEqual($"all checks hold with a FIFO of {fifoSize} bytes\n", output);
    }
}
