using System.Formats.Tar;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using DspExc.Analysis.Views;
using DspExc.Readers.Cavs;
using DspExc.Readers.Collected;

namespace DspExc.Cli.Collect;

/// <summary>Gathers what Linux knows of its audio DSP. It reads only files that send the DSP no request.</summary>
internal sealed class Collector
{
    private const string DebugFs = "/sys/kernel/debug";
    private const string Sof = DebugFs + "/sof";
    private const string Avs = DebugFs + "/asoc/avs";
    private const string Coredumps = "/sys/class/devcoredump";

    /// <summary>Beside these lie files that wake the DSP, or map its hardware registers.</summary>
    private static readonly string[] Memories =
    [
        $"{Sof}/exception", $"{Sof}/debug", $"{Sof}/fw_regs", $"{Sof}/etrace", $"{Sof}/fw_version",
        $"{Avs}/fw_regs", $"{Avs}/debug_window",
    ];

    private static readonly string[] SavedLogs =
        ["/var/log/kern.log", "/var/log/messages", "/var/log/syslog", "/var/log/dmesg"];

    private readonly MachineTree _machine;
    private readonly List<(string Name, byte[] Bytes)> _members = [];

    public Collector(MachineTree machine, DateTimeOffset now)
    {
        _machine = machine;
        Manifest = new(now) { Kernel = machine.ReadText("/proc/sys/kernel/osrelease") };
    }

    public CollectedManifest Manifest { get; }

    public IEnumerable<string> Saved => _members.Select(member => member.Name);

    public void Gather()
    {
        // All start at once: the evidence is fading, and each log takes a while to fall quiet.
        List<FileCopy> files = [.. StartDebugFiles(), .. StartCoredumps()];
        string log = ReadKernelLog();
        var names = new PrivateNames(_machine);
        if (log.Length > 0)
        {
            _members.Add((CollectedManifest.KernelLog, Encoding.UTF8.GetBytes(names.Remove(log))));
        }

        files.ForEach(Keep);
        new FirmwareFiles(_machine, Manifest).Hash(log);
        Manifest.ChangeText(names.Remove);

        // The id itself could be matched with the machine's other logs.
        Manifest.Boot = _machine.ReadText("/proc/sys/kernel/random/boot_id") is { Length: > 0 } boot
            ? $"{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(boot)):x16}"
            : null;
    }

    /// <summary>Writes a .tar.gz whose members lie in one directory, and have no owner.</summary>
    public void Write(Stream output, string directory)
    {
        using var manifest = new MemoryStream();
        JsonOutput.Write(manifest, Manifest.WriteFields);
        using var gzip = new GZipStream(output, CompressionLevel.Optimal, leaveOpen: true);
        using var tar = new TarWriter(gzip);
        foreach ((string name, byte[] bytes) in _members.Prepend((CollectedManifest.FileName, manifest.ToArray())))
        {
            tar.WriteEntry(new GnuTarEntry(TarEntryType.RegularFile, $"{directory}/{name}")
            {
                DataStream = new MemoryStream(bytes),
                ModificationTime = Manifest.Time,
            });
        }
    }

    private static bool IsAudioDriver(string name) =>
        name.StartsWith("snd", StringComparison.Ordinal) || name.StartsWith("sof-", StringComparison.Ordinal);

    private List<FileCopy> StartDebugFiles()
    {
        if (!_machine.HasDirectory(Sof) && !_machine.HasDirectory(Avs))
        {
            Miss(DebugFs, _machine.IsClosed(DebugFs) ? FileCopy.NeedsRoot
                : _machine.List(DebugFs, "*").Count == 0 ? $"it is not mounted; run 'mount -t debugfs none {DebugFs}'"
                : "it has no directory of SOF or AVS, so neither driver is running");
            return [];
        }

        return
        [
            .. Memories.Where(_machine.HasFile).Select(path => _machine.StartCopy(path)),
            .. _machine.List(Sof, "trace").Concat(_machine.List($"{Sof}/mtrace", "core*"))
                .Select(path => _machine.StartCopy(path, FileEnd.NeverComes)),
        ];
    }

    private List<FileCopy> StartCoredumps()
    {
        List<FileCopy> copies = [];

        // By their numbers, which is oldest first.
        foreach (string dump in _machine.List(Coredumps, "devcd*").OrderBy(path => path.Length))
        {
            // A network card's or a GPU's dump can hold its user's data.
            string? driver = _machine.LinkName($"{dump}/failing_device", "driver");
            FileCopy? copy = driver is null || IsAudioDriver(driver) ? _machine.StartCopy($"{dump}/data") : null;
            if (copy is null || (driver is null && copy.Finish() is { Problem: null } read && !IsAudioDump(read.Bytes)))
            {
                Miss(
                    $"{dump}/data", driver is null ? "it is of no known audio driver" : $"{driver} is no audio driver");
            }
            else
            {
                copies.Add(copy);
            }
        }

        return copies;

        static bool IsAudioDump(byte[] data) => AvsReader.Recognises(data) || AvsReader.RecognisesVendorDump(data);
    }

    private string ReadKernelLog()
    {
        foreach (string path in SavedLogs.Where(_machine.HasFile).Prepend("/dev/kmsg"))
        {
            (byte[] bytes, string? problem) = _machine.StartCopy(path, FileEnd.NeverComes).Finish();
            string lines = AudioLines.Of(bytes);
            if (problem is not null || lines.Length == 0)
            {
                Miss(path, problem ?? "it has no line of an audio driver");
            }

            if (lines.Length > 0)
            {
                return lines;
            }
        }

        return "";
    }

    private void Keep(FileCopy copy)
    {
        (byte[] bytes, string? problem) = copy.Finish();
        bool hasData = bytes.AsSpan().ContainsAnyExcept((byte)0);
        if (hasData)
        {
            _members.Add((copy.Path.TrimStart('/'), bytes));
        }

        if (problem is not null || !hasData)
        {
            Miss(copy.Path, problem ?? (bytes.Length == 0 ? "it is empty" : "it is all zeros"));
        }
    }

    private void Miss(string path, string reason) => Manifest.Missed.Add(new(path, reason));
}
