// Runs one target of tests/DspExc.Tests/Fuzzing for scripts/fuzz.sh: TARGET SECONDS FIRST_SEED DIRECTORY.
using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using DspExc.Tests.Fuzzing;
using DspExc.Tests.Symbols;

TimeSpan inputLimit = TimeSpan.FromSeconds(10);
(string name, string root) = (args[0], args[3]);
TimeSpan limit = TimeSpan.FromSeconds(int.Parse(args[1], CultureInfo.InvariantCulture));
int first = int.Parse(args[2], CultureInfo.InvariantCulture), seed = first, refused = 0, failed = 0;

string seeds = Path.Combine(root, "corpus");
var corpus = new Corpus(
    [.. Corpus.Fixtures.Samples, .. Corpus.Load($"{seeds}/demo.elf", Directory.GetFiles(seeds, "*.dspdump"))],
    name == "symbols" ? await BuildProgramsAsync() : []);
Action<Trial> target = await Trial.Targets[name](corpus);

// A fault that ends the process leaves its inputs and its seed here.
string current = Directory.CreateDirectory(Path.Combine(root, name)).FullName;
using FileStream seedFile = File.Create(current + ".seed", bufferSize: 0);

bool stopping = false;
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => signal.Cancel = stopping = true);
var wall = Stopwatch.StartNew();
TimeSpan start = Cpu(), slowest = default;
long inputStart = start.Ticks;
using var watchdog = new Timer(_ => EndIfStuck(), null, inputLimit / 10, inputLimit / 10);

HashSet<string> kinds = [];
for (; !Volatile.Read(ref stopping) && Cpu() - start < limit; seed++)
{
    RandomAccess.Write(seedFile.SafeFileHandle, System.Text.Encoding.ASCII.GetBytes($"{seed}\n"), 0);
    Volatile.Write(ref inputStart, Cpu().Ticks);
    try
    {
        refused += new Trial(seed, current).Run(target) ? 0 : 1;
    }
    catch (Exception fault)
    {
        failed++;
        IEnumerable<string> frames = fault.StackTrace!.Split('\n').Where(frame => frame.Contains(" at DspExc."));
        if (kinds.Add(fault.GetType() + string.Concat(frames.Take(2))))
        {
            Keep(fault.ToString());
        }
    }

    slowest = TimeSpan.FromTicks(Math.Max(slowest.Ticks, Cpu().Ticks - inputStart));
}

Console.WriteLine(
    $"{name}: {wall.Elapsed.TotalSeconds:0} s wall, {(Cpu() - start).TotalSeconds:0} s CPU, {seed - first} inputs from "
    + $"seed {first}, {refused} refused, {failed} failed, the slowest {slowest.TotalSeconds:0.0} s");
return failed == 0 ? 0 : 1;

static TimeSpan Cpu() => Environment.CpuUsage.TotalTime;

void EndIfStuck()
{
    if (Cpu().Ticks - Volatile.Read(ref inputStart) > inputLimit.Ticks)
    {
        Keep($"no result after {inputLimit.TotalSeconds} s of CPU time");
        Environment.Exit(1);
    }
}

void Keep(string fault)
{
    string kept = Directory.CreateDirectory(Path.Combine(root, "failures", $"{name}-{seed}")).FullName;
    Array.ForEach(Directory.GetFiles(current), file => File.Copy(file, $"{kept}/{Path.GetFileName(file)}", true));
    File.WriteAllText($"{kept}/fault.txt", fault + "\n");
    Console.WriteLine($"{name}: seed {seed} failed; see {kept}");
}

static async Task<List<byte[]>> BuildProgramsAsync()
{
    using var programs = new Programs();
    List<string> paths = [await programs.BuildWithClangAsync("inlining.c -O2 -gdwarf-5", "other.c -O2 -gdwarf-5")];
    foreach (string unit in (string[])["values.c -O2 -gdwarf-5", "values.c -O2 -gdwarf-2", "names.cpp -O1 -gdwarf-4"])
    {
        paths.Add(await programs.BuildAsync($"{unit} -fno-function-sections"));
    }

    foreach (string compression in (string[])["zlib", "zstd"])
    {
        paths.Add(programs.NewPath());
        await Programs.RunAsync("llvm-objcopy-22", $"--compress-debug-sections={compression}", paths[1], paths[^1]);
    }

    return paths.ConvertAll(File.ReadAllBytes);
}
