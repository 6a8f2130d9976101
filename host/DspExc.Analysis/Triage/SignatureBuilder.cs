using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;
using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Analysis.Views;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Analysis.Triage;

/// <summary>
/// Names the bug behind a crash by what stays the same on another core and in another build, as in
/// <c>null-read: fir_apply+4 &lt; eq_fir_copy &lt; component_copy</c>. The cause implies the kind.
/// </summary>
internal sealed partial class SignatureBuilder
{
    private const int Depth = 3;

    /// <summary>A function that stands on the stack this often is taken to recurse.</summary>
    private const int Recursion = 4;

    private readonly Report _report;
    private readonly CrashReport _crash;
    private readonly ISymbols? _symbols;

    /// <summary>The frames that count, innermost first.</summary>
    private readonly List<Frame> _frames;

    /// <summary>Whether the failed code has callers that the input does not show for certain.</summary>
    private readonly bool _isCut;

    public SignatureBuilder(Report report, CrashReport crash, ISymbols? symbols)
    {
        (_report, _crash, _symbols) = (report, crash, symbols);
        IReadOnlyList<Frame> all = crash.Backtrace.Frames;

        // What an interrupt happened to hit is chance, and a scanned frame may be left from an earlier call.
        List<Frame> own = [.. all.TakeWhile(frame => frame.Interrupted is null && frame.Trust != FrameTrust.Scan)];
        _isCut = own.Count < all.Count
            ? all[own.Count].Interrupted is null
            : crash.Backtrace.End != WindowWalk.Outermost;

        // Where a wild jump landed is chance too.
        bool landed = crash.JumpedAway && own is [{ Trust: FrameTrust.Context }, ..];
        own = own[(landed ? 1 : 0)..];
        _frames = own[Math.Max(0, own.FindIndex(frame => !InnocentFunctions.Include(NameOf(frame))))..];
    }

    /// <summary>The file and line of the assertion, or of the first frame that counts.</summary>
    public string? Location => _crash.Panic is { File: string file, Line: var line }
        ? file + (line is null ? "" : $":{line}")
        : _frames.FirstOrDefault()?.Place();

    private RtosPanic? RtosError => RtosPanic.Of(_crash.Crash.Panic);

    private string InBuild => _report.BuildId is string id ? $" in build {Phrases.ShortBuild(id)}" : "";

    /// <summary>The locks name a deadlock, whichever of its threads was found first.</summary>
    public static string OfDeadlock(Report report, ISymbols? symbols)
    {
        return "deadlock: " + string.Join(", ", report.LockCycle.Select(NameOfLock).Order(StringComparer.Ordinal));

        string NameOfLock(LockWait wait) =>
            report.Locks.FirstOrDefault(state => state.Name == wait.Lock && state.Name == $"0x{state.Address:x8}")
                is { } unnamed && symbols?.FindSymbol(unnamed.Address) is Symbol holder
                ? holder.Name + (holder.Address == unnamed.Address ? "" : $"+0x{unnamed.Address - holder.Address:x}")
                : report.Locks.FirstOrDefault(state => state.Name == wait.Lock)?.StableName ?? wait.Lock;
    }

    public string Build()
    {
        if (_crash.Cause == "deadlock")
        {
            return OfDeadlock(_report, _symbols);
        }

        // The check comes some time after the overflow, so the backtrace is chance.
        if (_crash.Crash.Reason == RtosReason.StackCheck)
        {
            return $"{_crash.Cause}: found in {Numbers().Replace(_crash.Crash.Context.FindOutermost().Name ?? "a thread", "")}";
        }

        string? place = _crash.Code?.IsImage == true ? ByImage() ?? ByAddress()
            : _frames.Exists(frame => frame.Function is not null) ? ByNames()
            : ByAddress();
        return place is null ? _crash.Cause + InBuild : $"{_crash.Cause}: {place}";
    }

    private string ByNames() => _crash.Cause switch
    {
        "stack-overflow" => Recursing(NameOf) ?? NameOf(LargestFrame()),

        // The fault comes at some later use of SP, and the callers that can still be found vary.
        "bad-sp" => NameOf(_frames[0]),

        // The PC is anywhere in a loop or in damaged code, or the culprit has left no frame.
        "hang" or "code-overwritten" or "bad-return" => Chain(""),
        _ => Chain(Offset()),
    };

    /// <summary>
    /// An image has no lines, and byte offsets move with each release. Which functions have names changes too, so the
    /// chain is cut at the first that has none. A file holds many functions, so there the field's offset is added.
    /// </summary>
    private string? ByImage()
    {
        if (_crash.Panic?.File is not null || _frames is not [var top, ..] || _crash.Cause == "stack-overflow")
        {
            return null;
        }

        string? part = top.File is null ? top.LogModule : FileName(top.File);
        int? field = top.Trust == FrameTrust.Context ? _crash.FieldOffset : null;
        string? first = top.Function is not null ? NameOf(top)
            : part is not null && field is not null ? $"field {field} in {part}"
            : null;
        if (first is null)
        {
            return null;
        }

        List<Frame> callers = [.. _frames.Skip(1).TakeWhile(frame => frame.Function is not null)];
        List<string> names = [.. callers.Select(NameOf).Prepend(first).Distinct().Take(Depth)];
        bool isCut = names.Count < Depth && (_isCut || callers.Count + 1 < _frames.Count);
        return string.Join(SignatureSet.Caller, names) + (isCut ? SignatureSet.Cut : "");
    }

    /// <summary>Addresses hold for one build only. A line that the firmware printed holds for more.</summary>
    private string? ByAddress()
    {
        if (_crash.Panic is { File: string file, Line: var line })
        {
            return $"{FileName(file)}:{line}";
        }

        string? address = _crash.Cause switch
        {
            "stack-overflow" when Recursing(frame => $"0x{frame.Pc:x8}") is string cycle => cycle,
            "bad-return" when _symbols is not null => null,

            // The frames of a watchdog's own report start in its handler, so only its words tell two hangs apart.
            "hang" when _crash.Crash.Context.Registers is null && MessageTag() is [_, ..] words => words.TrimStart(),
            "hang" when _frames is [_, var caller, ..] => $"callee of 0x{caller.Pc:x8}",

            // Foreign panics all trap in one routine, so only their callers tell them apart.
            "assert" or "panic" when _frames.Count > 0 => _crash.Panic?.Site is uint site && RtosError is null
                ? $"site 0x{site:x8}"
                : string.Join(" from ", PanicAddresses().Take(2 * Depth)) + MessageTag(),
            _ when _frames.Count > 0 => NameOf(_frames[0]),
            _ => MessageTag() is { Length: > 0 } tag ? tag.TrimStart() : null,
        };
        return address is null ? null : address + InBuild;
    }

    /// <summary>Released signatures start at the panic routine, which the backtrace leaves out.</summary>
    private IEnumerable<string> PanicAddresses() =>
        _crash.Crash.PcIsInPanicRoutine
            && (_crash.Pc ?? _crash.Crash.RecordedFrames.Select(frame => (uint?)frame.Pc).FirstOrDefault()) is uint pc
            && pc != _frames[0].Pc
            ? _frames.Select(NameOf).Prepend($"0x{pc:x8}")
            : _frames.Select(NameOf);

    /// <summary>The first distinct functions, which folds recursion and makes inlining invisible.</summary>
    private string Chain(string offset)
    {
        // A caller that the ELF cannot name may be data that overwrote a return address.
        IEnumerable<Frame> sure =
            _frames.Where((frame, index) => frame.Function is not null || (index == 0 && _crash.Cause != "bad-return"));
        List<string> names = [.. sure.Select(NameOf).Distinct().Take(Depth)];
        names[0] += offset;
        return string.Join(SignatureSet.Caller, names) + (names.Count < Depth && _isCut ? SignatureSet.Cut : "");
    }

    /// <summary>The place within the first function, in lines from its start: edits elsewhere do not move it.</summary>
    private string Offset()
    {
        Frame top = _frames[0];
        if (_crash.Panic is { File: string file, Line: int raised })
        {
            // The compiler may give several assertions one trap, so the PC's line will not do.
            return top is { File: not null, FunctionLine: int start } && FileName(top.File) == FileName(file)
                ? $"{raised - start:+0;-0}"
                : $" ({FileName(file)}:{raised})";
        }

        return top is { Line: int line, FunctionLine: int first } ? $"{line - first:+0;-0}"
            : top.Function is not null && _symbols?.FindSymbol(top.Pc - (top.Trust == FrameTrust.Context ? 0u : 1))
                is Symbol function ? $"+0x{top.Pc - function.Address:x}"
            : "";
    }

    /// <summary>The stack runs out anywhere in a recursion or under it, but the cycle stays the same.</summary>
    private string? Recursing(Func<Frame, string> name)
    {
        string cycle = string.Join(", ", _frames.CountBy(name)
            .Where(count => count.Value >= Recursion).Select(count => count.Key).Order(StringComparer.Ordinal));
        return cycle.Length > 0 ? $"recursion of {cycle}" : null;
    }

    /// <summary>Without recursion the largest frame is to blame, whichever callee then met the end.</summary>
    private Frame LargestFrame()
    {
        List<Frame> real = _frames.FindAll(frame => frame is { Inlined: false, Sp: not null });
        return real.Count < 2
            ? _frames[0]
            : real.Zip(real.Skip(1)).MaxBy(pair => (long)pair.Second.Sp!.Value - pair.First.Sp!.Value).First;
    }

    /// <summary>A hash of the message without its numbers, since a redacted result may not hold the text.</summary>
    private string MessageTag() => (_crash.Panic?.Condition ?? _crash.Panic?.Message) is string text
        ? $" message {Crc32.HashToUInt32(Encoding.UTF8.GetBytes(Numbers().Replace(text, ""))):x8}"
        : "";

    private static string NameOf(Frame frame) =>
        frame.Function is string function ? Symbol.WithoutCloneSuffix(function) : $"0x{frame.Pc:x8}";

    private static string FileName(string path) => path[(path.AsSpan().LastIndexOfAny('/', '\\') + 1)..];

    [GeneratedRegex("0x[0-9a-fA-F]+|[0-9]+")]
    private static partial Regex Numbers();
}
