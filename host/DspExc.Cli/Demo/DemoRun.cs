using DspExc.Driver;
using DspExc.Driver.Links;

namespace DspExc.Cli.Demo;

/// <summary>One boot of the emulated board, from its start to a saved dump.</summary>
/// <param name="Board">The firmware, and whether the driver goes through QEMU's GDB stub.</param>
/// <param name="Core">The core that is to fail.</param>
/// <param name="Driver">Where the dump goes, among other things.</param>
internal sealed record DemoRun(EmulatorOptions Board, int Core, DspDriverOptions Driver)
{
    public const uint Ping = 0x4100_0000;

    private const uint Provoke = 0x4200_0000, BootMagic = 0x544F_4F42;
    private static readonly TimeSpan CrashLimit = TimeSpan.FromMinutes(1);

    public static uint Request(uint scenario, int core) => Provoke | ((uint)core << 8) | scenario;

    public static uint[] BootWords(uint scenario, int core) => [BootMagic, scenario, (uint)core];

    public Task<string> ProvokeAsync(uint scenario, CancellationToken cancellationToken) =>
        WithDriverAsync(Board, async driver =>
        {
            try
            {
                DspReply reply = await driver.SendAsync(Request(scenario, Core), 0, cancellationToken);
                throw new DspExcException(
                    $"the firmware answered with status {reply.Status} and did not fail; use this version's demo.elf");
            }
            catch (DspRequestException failure)
            {
                return failure.Dump;
            }
        }, cancellationToken);

    public Task<string> ProvokeAtBootAsync(uint scenario, CancellationToken cancellationToken) =>
        WithDriverAsync(Board with { BootWords = BootWords(scenario, Core) }, async driver =>
        {
            try
            {
                return await driver.WaitForCrashAsync(cancellationToken).WaitAsync(CrashLimit, cancellationToken);
            }
            catch (TimeoutException)
            {
                throw new DspExcException("the firmware did not fail at boot; use this version's demo.elf");
            }
        }, cancellationToken);

    private async Task<string> WithDriverAsync(
        EmulatorOptions board, Func<DspDriver, Task<DspDump>> provoke, CancellationToken cancellationToken)
    {
        await using Emulator emulator = await Emulator.StartAsync(board, cancellationToken);
        IDspLink link = board.Gdb
            ? await DspLink.OpenAsync(
                $"gdb:127.0.0.1:{emulator.GdbPort}@0x{Emulator.WindowAddress:x}", cancellationToken)
            : emulator;
        await using DspDriver driver = await DspDriver.AttachAsync(link, Driver, cancellationToken);
        return (await provoke(driver)).Path;
    }
}
