using DspExc.Cli.Shell;
using DspExc.Driver;
using DspExc.Driver.Monitoring;
using DspExc.Driver.Storage;

namespace DspExc.Cli.Watch;

/// <summary>The part of <c>watch</c> that collects crashes from before it was listening.</summary>
/// <param name="terminal">Gets warnings: firmware whose storage fails is still worth watching.</param>
/// <param name="collector">Does the work.</param>
internal sealed class StoredCrashWatcher(Terminal terminal, StorageCollector collector)
{
    public static DspExcException Halted(uint crashes) => new(
        $"the firmware has halted at its reboot limit, after {crashes} crashes; read the first dump, "
        + "and restart it with 'dspexc history --device URI --resume'");

    /// <summary>Lets the device forget its own copy of a crash that the driver has captured.</summary>
    public Task SavedAsync(DspWindow window, DspDump dump) => CollectAsync(window, dump, CancellationToken.None);

    /// <inheritdoc cref="StorageCollector.CollectAsync"/>
    public async Task<uint?> CollectAsync(DspWindow window, DspDump? live, CancellationToken cancellationToken)
    {
        try
        {
            return await collector.CollectAsync(window, live, cancellationToken);
        }
        catch (StorageRestartException)
        {
            // The next boot brings another try.
        }
        catch (Exception failure) when (failure is StorageException or DspLinkException)
        {
            terminal.Tell($"stored crashes stay on the device: {failure.Message}");
        }

        return null;
    }
}
