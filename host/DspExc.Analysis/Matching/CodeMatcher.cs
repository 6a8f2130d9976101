using DspExc.Analysis.Unwinding;
using DspExc.Readers.Linux;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Images;
using DspExc.Symbols.Loading;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Matching;

/// <summary>
/// Chooses the ELF or image for each crash of an input. A build id settles it. Without one, the crashes that a log
/// puts under one firmware are checked together against each file that may be it.
/// </summary>
internal sealed class CodeMatcher
{
    private const string DoesNotFit = "does not fit the crash: ";
    private const int MaxCheckedTogether = 64;

    /// <summary>So many do not agree by chance, whatever other crashes say. A log may span several builds.</summary>
    private const int ConvincingAgreements = 3;

    private readonly CrashData _data;
    private readonly ISymbols? _elves;
    private readonly CodeOptions _options;
    private readonly Unwinder _withoutSymbols;
    private readonly ILookup<Running, Crash> _crashes;
    private readonly Dictionary<Running, CodeMatch> _matches = [];
    private readonly Dictionary<Crash, CrashTrace> _traces = new(ReferenceEqualityComparer.Instance);

    public CodeMatcher(CrashData data, ISymbols? elves, CodeOptions options)
    {
        (_data, _elves, _options) = (data, elves, options);
        _withoutSymbols = new Unwinder(data.Regions, symbols: null);
        _crashes = data.Crashes.ToLookup(RunningAt);
    }

    /// <param name="crash">Null for an input that has none.</param>
    public CodeMatch For(Crash? crash)
    {
        Running running = RunningAt(crash);
        if (!_matches.TryGetValue(running, out CodeMatch? match))
        {
            match = _matches[running] = Choose(running);
        }

        // Only a file that nothing but the code speaks against can be right for this crash and wrong for another.
        bool mayDiffer = crash is not null && !_data.OneIncident && _data.Crashes.Count > 1
            && match is { IsImage: false, Chosen: { } elf } && elf.Matches(_data.BuildId) is null;
        return mayDiffer ? Reconsider(match, TraceOf(crash!).Test(match.Chosen!, match.Family)) : match;
    }

    private CodeMatch Reconsider(CodeMatch match, Fit fit) => (match.Matches, fit) switch
    {
        (false, { Agreements: >= ConvincingAgreements }) => match with { Verdict = CodeVerdict.Fits, Mismatch = null },
        (null, { Contradiction: string why }) => Refuse(match, DoesNotFit + why),
        _ => match,
    };

    private Running RunningAt(Crash? crash) => (crash?.Surroundings?.Firmware ?? _data.Firmware) is { } firmware
        ? new(firmware.Platform, firmware.PlatformIsFamily, firmware.Version, firmware.File)
        : default;

    private CodeMatch Choose(Running running)
    {
        if (_elves?.Matches(_data.BuildId) is bool isSame)
        {
            return new(_elves, isSame ? CodeVerdict.SameBuildId : CodeVerdict.Forced)
            {
                Family = FamilyOf(_elves, running),
                Mismatch =
                    isSame ? null : $"the ELF is build {_elves.BuildId}, but the firmware was build {_data.BuildId}",
            };
        }

        List<string> notes = [];
        List<CodeCandidate> candidates = _options.Images is { } images && _crashes.Contains(running)
            ? images.Find(QueryFor(running), _elves, notes)
            : _elves is null ? [] : [new(_elves)];
        CrashTrace[] traces = candidates is [] ? [] : [.. _crashes[running].Take(MaxCheckedTogether).Select(TraceOf)];
        List<Trial> trials =
        [
            .. candidates.Select(candidate => Try(candidate, traces, running))
                .OrderByDescending(trial => (trial.Objection is null, trial.Agreements)),
        ];
        if (trials is not [var best, ..])
        {
            return new(null, CodeVerdict.Unchecked) { Family = FamilyOf(null, running), Notes = notes };
        }

        if (FindRival(trials, traces) is { } rival && !_options.Force)
        {
            notes.Add($"{best.Candidate.Symbols.FileName} and another build, {rival.FileName}, fit the crash equally "
                + "well, so it has no names; give only the file that was running");
            return new(null, CodeVerdict.Unchecked) { Family = best.Family, Notes = notes };
        }

        if (best is { Objection: null, Stray: uint stray })
        {
            notes.Add($"the return address 0x{stray:x8} follows no call: either the stack is damaged, or "
                + $"{best.Candidate.Symbols.FileName} is another build");
        }

        bool fits = best is { Agreements: > 0, Stray: null };
        var match = new CodeMatch(best.Candidate.Symbols, fits ? CodeVerdict.Fits : CodeVerdict.Unchecked)
        {
            IsImage = best.Candidate.Image is not null,
            Family = best.Family,
            Notes = [.. notes, .. DescribeSource(best, running)],
        };
        return best.Objection is null ? match : Refuse(match, best.Objection);
    }

    /// <summary>A file that passed as well as the best and tells another story. An ELF outranks the images.</summary>
    private static ISymbols? FindRival(List<Trial> trials, CrashTrace[] traces) =>
        trials[0] is { Objection: null, Candidate.Image: not null } best
            ? trials.Skip(1)
                .Where(trial => trial.Objection is null && trial.Agreements == best.Agreements)
                .Select(trial => trial.Candidate.Symbols)
                .FirstOrDefault(other =>
                    !traces.All(trace => trace.ReadsAlike(best.Candidate.Symbols, other, best.Family)))
            : null;

    private Trial Try(CodeCandidate candidate, CrashTrace[] traces, Running running)
    {
        CoreFamily? family = FamilyOf(candidate.Symbols, running);
        if (candidate.Image is { VersionMatches: false, Symbols.Firmware.Version: var version })
        {
            return new(candidate, family, -1, $"is SOF {version}, but the log says {running.Version}");
        }

        Fit[] fits = [.. traces.Select(trace => trace.Test(candidate.Symbols, family))];
        string? why = fits.Select(fit => fit.Contradiction).FirstOrDefault(text => text is not null);
        return new(candidate, family, fits.Sum(fit => fit.Agreements), why is null ? null : DoesNotFit + why)
        {
            Stray = fits.Select(fit => fit.Stray).FirstOrDefault(address => address is not null),
        };
    }

    private CodeMatch Refuse(CodeMatch match, string objection) => match with
    {
        Verdict = _options.Force ? CodeVerdict.Forced : CodeVerdict.Withheld,
        Mismatch = $"{match.Chosen!.FileName} {objection}; give the build that crashed"
            + (_options is { Force: false, ForceFlag: string flag } ? $", or use this one anyway with {flag}" : ""),
    };

    private IEnumerable<string> DescribeSource(Trial trial, Running running)
    {
        if (trial.Candidate.Image?.Symbols is not { } image)
        {
            yield break;
        }

        if (_options.Images!.IsInstalled)
        {
            yield return $"no firmware was given, so the installed image of SOF {image.Firmware.Version} was tried";
        }
        else if (running.Version is null && image.Firmware.Version is string version && trial.Objection is null)
        {
            yield return $"the input names no version; make sure that the firmware was SOF {version}, as the image is";
        }

        if (trial.Objection is null && image.Firmware.Ipc3Version is not null && image.DictionaryPath is null)
        {
            yield return "more frames get their source file when the build's .ldc lies beside the image";
        }
    }

    private FirmwareQuery QueryFor(Running running) => new(running.Platform, VersionOf(running.Version), running.File)
    {
        Relatives = running is { IsFamily: true, Platform: string platform } ? SofPlatforms.RelativesOf(platform) : [],
        IsIpc3 = _data.Format switch { KernelOops.Ipc3Format => true, KernelOops.Ipc4Format => false, _ => null },
    };

    /// <summary>
    /// The firmware's banner has a tag: v2.13 is release 2.13.0. What follows a dash gives no number.
    /// </summary>
    private static string? VersionOf(string? logged) => logged switch
    {
        ['v', .. string number] when Version.TryParse(number, out Version? release) =>
            $"{release.Major}.{release.Minor}.{Math.Max(release.Build, 0)}",
        [>= '0' and <= '9', ..] when logged.AsSpan().ContainsAny('.', ':') => logged,
        _ => null,
    };

    private CoreFamily? FamilyOf(ISymbols? symbols, Running running) =>
        _options.Family ?? (symbols is null ? null : CoreFamily.Of(symbols)) ?? CoreFamily.Named(running.Platform);

    private CrashTrace TraceOf(Crash crash) =>
        _traces.GetValueOrDefault(crash) ?? (_traces[crash] = new CrashTrace(crash, _withoutSymbols));

    /// <summary>The parts of a <see cref="FirmwareIdentity"/> that tell one build from another.</summary>
    private readonly record struct Running(string? Platform, bool IsFamily, string? Version, string? File);

    /// <summary><paramref name="Objection"/> follows the file's name in a sentence.</summary>
    private sealed record Trial(CodeCandidate Candidate, CoreFamily? Family, int Agreements, string? Objection)
    {
        /// <inheritdoc cref="Fit.Stray"/>
        public uint? Stray { get; init; }
    }
}
