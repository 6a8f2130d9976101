using DspExc.Readers.Model;

namespace DspExc.Readers.Collected;

/// <summary>Tells the files of one <c>dspexc collect</c> as one story: the kernel's log, with the rest.</summary>
internal sealed class CollectedStory
{
    private const string Format = "dspexc-collect";
    private const int MaxHashesShown = 8;

    private readonly CrashData _story;

    /// <summary>The files that tell of each crash, by its index.</summary>
    private readonly List<List<string>> _witnesses;

    private int _secondary;

    private CollectedStory(CrashData? log)
    {
        _story = log ?? new CrashData { Format = Format };
        _story.Format = Format;
        _story.Notes.RemoveAll(note => IsAdvice(note) || _story.Crashes.Count + _story.Timeouts.Count == 0);
        _witnesses = _story.Crashes.ConvertAll(_ => new List<string> { CollectedManifest.KernelLog });
    }

    /// <summary>Puts one member in the place of all those under <paramref name="directory"/>.</summary>
    public static void Join(InputContents contents, string directory, CollectedManifest manifest)
    {
        List<InputMember> parts = contents.Members.FindAll(member => IsInside(member.Name));
        int place = Math.Max(0, contents.Members.FindIndex(member => IsInside(member.Name)));
        InputMember? log = parts.Find(part => part.Name == directory + CollectedManifest.KernelLog);
        var teller = new CollectedStory(log?.Data);
        foreach (InputMember part in parts.Where(part => part != log))
        {
            teller.Add(part.Data, part.Name[directory.Length..]);
        }

        // Some of what is saved is for other tools, such as a trace that needs its dictionary.
        List<UnreadMember> others = contents.Unread.FindAll(member => IsInside(member.Name) && !member.IsLoss);
        CrashData story = teller.Finish(manifest, others.ConvertAll(other => other.Name[directory.Length..]));
        contents.Unread.RemoveAll(others.ToHashSet().Contains);
        contents.Members.RemoveAll(member => IsInside(member.Name));
        contents.Members.Insert(place, new(directory.TrimEnd('/'), story) { HostBoot = manifest.Boot });

        // What someone has added beside them may be of any machine.
        bool IsInside(string name) => name == directory + CollectedManifest.KernelLog
            || name.StartsWith(directory + "sys/", StringComparison.Ordinal);
    }

    /// <summary>A reader's advice is to fetch the very files that were collected.</summary>
    private static bool IsAdvice(string note) => note.Contains("/sys/", StringComparison.Ordinal);

    private static uint? PcOf(Crash crash) => crash.Context.Registers?.Pc;

    private static bool Agree<T>(T? first, T? second)
        where T : struct => first is null || second is null || first.Equals(second);

    private static bool MayBeOne(Crash first, Crash second) =>
        Agree(PcOf(first), PcOf(second)) && Agree(first.ExcCause, second.ExcCause) && Agree(first.Core, second.Core)
        && Agree(first.ExcVaddr, second.ExcVaddr) && Agree(first.Panic?.Line, second.Panic?.Line);

    private static (long Bytes, int Registers) Worth(ThreadContext context) => (
        context.Memory.Pieces.Sum(piece => (long)piece.Bytes.Length),
        context.Registers is { } registers ? 1 + registers.Ar.Count(value => value is not null) : 0);

    /// <summary>Registers and stack come from one file, since each printer has its own idea of the window.</summary>
    private static Crash Enrich(Crash known, Crash more)
    {
        (Crash rich, Crash poor) =
            Worth(more.Context).CompareTo(Worth(known.Context)) > 0 ? (more, known) : (known, more);
        Crash explained = (known.Panic?.File is null && more.Panic?.File is not null)
            || (known.Panic is null && (more.Panic is not null || PcOf(known) is null)) ? more : known;
        Crash traced = known.RecordedFrames.Count > 0 ? known : more;
        return rich with
        {
            Kind = explained.Kind,
            Panic = explained.Panic,
            Core = rich.Core ?? poor.Core,
            ExcCause = rich.ExcCause ?? poor.ExcCause,
            ExcVaddr = rich.ExcVaddr ?? poor.ExcVaddr,
            PrintedReason = known.PrintedReason ?? more.PrintedReason,
            ErrorLine = known.ErrorLine ?? more.ErrorLine,
            FromZephyr = known.FromZephyr || more.FromZephyr,
            PcIsInPanicRoutine = known.PcIsInPanicRoutine || more.PcIsInPanicRoutine,
            SpLeftStack = known.SpLeftStack || more.SpLeftStack,
            RecordedFrames = traced.RecordedFrames,
            RecordedFramesEndAtHandlerEntry = traced.RecordedFramesEndAtHandlerEntry,
            Surroundings = known.Surroundings ?? more.Surroundings,
            InputLine = known.InputLine,
            RepeatOf = null,
            Context = rich.Context with
            {
                Name = rich.Context.Name ?? poor.Context.Name,
                Id = rich.Context.Id ?? poor.Context.Id,
                Core = rich.Context.Core ?? poor.Context.Core,
            },
        };
    }

    private void Add(CrashData part, string name)
    {
        _story.Firmware ??= part.Firmware;
        _story.Complete &= part.Complete;
        _story.Warnings.AddRange(part.Warnings.Select(warning => $"{name}: {warning}"));
        _story.Notes.AddRange(part.Notes.Where(note => !IsAdvice(note)).Select(note => $"{name}: {note}"));
        if (part.Crashes.Count == 0)
        {
            return;
        }

        // A second copy of the same window must not list its threads and its log again.
        bool isFirstOfItsKind = _story.Cores.Count + _story.Log.Count == 0;
        if (isFirstOfItsKind)
        {
            _story.Threads.AddRange(part.Threads.Where(thread =>
                !part.Crashes.Exists(crash => ReferenceEquals(crash.Context, thread))));
            _story.Cores.AddRange(part.Cores);
            _story.Locks.AddRange(part.Locks);
            _story.Regions.AddRange(part.Regions);
            _story.Audio.AddRange(part.Audio);
            _story.Modules.AddRange(part.Modules);
            _story.Log.AddRange(part.Log);
            _story.Events.AddRange(part.Events);
        }

        _story.BuildId ??= part.BuildId;
        _story.ClockHz ??= part.ClockHz;

        // The DSP's memory holds the latest crashes, so they are matched from the end.
        List<Crash> crashes = part.Crashes.FindAll(crash => crash.RepeatOf is null);
        int[] same = new int[crashes.Count];
        for (int step = 0; step < crashes.Count; step++)
        {
            int index = part.OneIncident ? step : crashes.Count - 1 - step;
            same[index] = FindSame(crashes[index], name);
            if (same[index] >= 0)
            {
                _witnesses[same[index]].Add(name);
            }
        }

        foreach ((int index, Crash crash) in crashes.Index())
        {
            _secondary += part.OneIncident && index > 0 && same[index] < 0 ? 1 : 0;
            Put(crash with { InputLine = null }, same[index], name);
        }
    }

    private int FindSame(Crash crash, string name)
    {
        int[] latestFirst = [.. Enumerable.Range(0, _story.Crashes.Count).Reverse()
            .Where(index => _story.Crashes[index].RepeatOf is null)];
        return latestFirst.FirstOrDefault(
            index => !_witnesses[index].Contains(name) && MayBeOne(_story.Crashes[index], crash)
                && (index == latestFirst[0] || (PcOf(crash) is not null && PcOf(_story.Crashes[index]) is not null)),
            -1);
    }

    private void Put(Crash crash, int same, string name)
    {
        if (same < 0)
        {
            _story.Crashes.Add(crash);
            _witnesses.Add([name]);
        }
        else
        {
            Crash known = _story.Crashes[same];
            if (PcOf(known) is null || PcOf(crash) is null)
            {
                _story.Notes.Add($"{name} is taken to be of the latest crash; there are not two PCs to compare");
            }

            _story.Threads.RemoveAll(thread => ReferenceEquals(thread, known.Context));
            _story.Crashes[same] = crash = Enrich(known, crash);
        }

        if (crash.Context.Registers is not null)
        {
            _story.Threads.Add(crash.Context);
        }
    }

    private CrashData Finish(CollectedManifest manifest, List<string> unread)
    {
        if (_witnesses.Exists(files => files is not [CollectedManifest.KernelLog]))
        {
            _story.OneIncident = _secondary > 0 && _story.Crashes.Count == _secondary + 1;
            _story.Notes.AddRange(_witnesses.Select((files, index) =>
                $"{(_witnesses.Count > 1 ? $"crash {index + 1}" : "the crash")} is in {string.Join(", ", files)}"));
        }

        _story.CapturedAt = manifest.Time;
        _story.Notes.AddRange(manifest.Kernel is null ? [] : [$"Linux {manifest.Kernel}"]);
        _story.Notes.AddRange(manifest.Firmware.Count > MaxHashesShown
            ? [$"{CollectedManifest.FileName} has the hashes of {manifest.Firmware.Count} firmware files"]
            : manifest.Firmware.Select(file => $"{file.Path} has SHA-256 {file.Sha256}"));
        _story.Notes.AddRange(unread.Count == 0 ? [] : [$"collected, but not read here: {string.Join(", ", unread)}"]);
        _story.Notes.AddRange(manifest.Missed.Select(file => $"not collected: {file.Path}: {file.Reason}"));
        return _story;
    }
}
