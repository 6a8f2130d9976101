// Prints the cause and the top frames of every dump in a directory.
using DspExc;
using DspExc.Analysis;

if (args is not [string dumps, string builds])
{
    Console.Error.WriteLine("usage: TopFrames DUMP_DIRECTORY ELF_DIRECTORY");
    return 2;
}

// Each dump names its build, by which its ELF is found.
var options = new AnalysisOptions { SymbolDirectories = [builds] };
foreach (string path in Directory.EnumerateFiles(dumps, "*.dspdump").Order())
{
    try
    {
        Explanation dump = Explanation.Open(path, options);
        Console.WriteLine($"{Path.GetFileName(path)}: {dump.Headline}");
        foreach (DspFrame frame in dump.Crashes.SelectMany(crash => crash.Frames.Take(3)))
        {
            Console.WriteLine($"  0x{frame.Pc:x8} {frame.Function ?? "?"} {frame.File}:{frame.Line}");
        }
    }
    catch (DspExcException unreadable)
    {
        Console.Error.WriteLine(unreadable.Message);
    }
}

return 0;
