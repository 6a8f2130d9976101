using DspExc.Cli;
using DspExc.Cli.Shell;

Terminal terminal = Terminal.OfProcess();
string[] arguments = OperatingSystem.IsWindows() ? Wildcards.Expand(args) : args;
return await App.RunAsync(arguments, terminal, CancellationToken.None);
