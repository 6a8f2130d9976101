namespace DspExc.Cli.Shell;

/// <summary>Options that cannot go together, or a value that the parser could not check.</summary>
internal sealed class UsageException(string message) : DspExcException(message);
