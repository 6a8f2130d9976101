using System.Text;
using DspExc.Cli.Shell;
using DspExc.Formats;

namespace DspExc.Cli.Watch;

/// <summary>What <c>watch</c> prints. The dumps are its work, so it goes on when nobody takes these lines.</summary>
internal sealed class WatchOutput
{
    public WatchOutput(Terminal terminal)
    {
        Errors = new(terminal.Error.WriteLine);
        Messages = new(() => Stream.Null, Stream.Null, Errors);
        Results = new(line => terminal.Output.Write(Encoding.UTF8.GetBytes(line + "\n")), TellLoss);
    }

    public QueuedWriter Results { get; }

    public QueuedWriter Errors { get; }

    /// <summary>For <see cref="Terminal.Tell"/>, which goes to <see cref="Errors"/>.</summary>
    public Terminal Messages { get; }

    public void Announce(string result) => Results.WriteLine(SafeText.Line(result));

    public async Task FinishAsync(CancellationToken cancellationToken)
    {
        await Results.FinishAsync(cancellationToken);
        await Errors.FinishAsync(cancellationToken);
    }

    private void TellLoss(Exception failure) => Messages.Tell(
        $"cannot write to standard output: {failure.Message.TrimEnd('.')}; "
        + "dumps are still saved, and 'dspexc show' explains them");
}
