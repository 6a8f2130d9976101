using System.Text.RegularExpressions;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Expressions;
using DspExc.Symbols.Variables;

namespace DspExc.Analysis.Printing;

/// <summary>Answers <c>dspexc print</c>.</summary>
internal sealed partial class Printer
{
    private const int DefaultBytes = 64;

    private readonly ISymbols? _symbols;
    private readonly DumpValues _values;
    private readonly ChosenFrame? _frame;
    private readonly Target _memory;

    private Printer(CrashData data, ISymbols? symbols, ChosenFrame? frame)
    {
        (_symbols, _frame) = (symbols, frame);
        _values = new DumpValues(data, symbols);
        _memory = _values.Widen(frame?.Frame.Memory ?? new Target(new ThreadContext(), data.Regions, symbols));
    }

    public static Printout Print(CrashData data, ISymbols? symbols, PrintRequest request)
    {
        ReportSettings settings = ReportSettings.Brief with { Scopes = true, Threads = true, Code = request.Code };
        Report report = ReportBuilder.Build(data, symbols, settings);
        ChosenFrame? frame = ChosenFrame.Find(report, request);
        IEnumerable<string> outdated =
            data.EarlierSnapshots.Where(core => core == frame?.Core).Select(CrashData.DescribeEarlierSnapshot);
        var printout = new Printout(request.Expression.Trim(), frame, [.. report.AllWarnings(), .. outdated]);

        // The report may have found that the ELF is of another build, whose types would mislead.
        symbols = frame?.Frame.Memory is { } used ? used.Symbols
            : report.Verdict == CodeVerdict.Withheld ? null
            : symbols;
        try
        {
            return new Printer(data, symbols, frame).Fill(printout, request);
        }
        catch (InvalidDataException damage)
        {
            throw new DspExcException(
                $"the DWARF of {symbols?.FileName} is damaged here; print the memory by its address", damage);
        }
    }

    [GeneratedRegex("^0[xX][0-9a-fA-F]+$")]
    private static partial Regex BareAddress();

    private Printout Fill(Printout printout, PrintRequest request)
    {
        TypedValue value = Evaluator.Evaluate(
            request.Expression, new NameScope(_symbols, _frame?.Frame.Scope, _memory), _memory, AdviseOn);
        if ((request.Bytes ?? (BareAddress().IsMatch(printout.Expression) ? DefaultBytes : null)) is int count)
        {
            return printout with { Memory = ReadRuns(StartOf(value), count) };
        }

        if (value.Type.Kind == TypeKind.Void)
        {
            throw new DspExcException(
                "the ELF gives it no type; add --bytes 64, or cast its address, as in *(int *)&NAME");
        }

        ValueLimits limits = request.Elements is int most
            ? ValueLimits.Whole with { Elements = most, Characters = most }
            : ValueLimits.Whole;
        value = value.Type.Kind == TypeKind.Function ? Operators.AddressOf(value) : value;
        return printout with { Value = ValueReader.Read(null, value, _memory, _values.Names, limits) };
    }

    /// <summary>A pointer or an integer is an address. Anything else lies at one.</summary>
    private uint StartOf(TypedValue value)
    {
        value = value.Type is { IsInteger: true } or { Kind: TypeKind.Pointer } ? value : Operators.AddressOf(value);
        return value.ReadBits(_memory, out ulong address) is string missing
            ? throw new DspExcException($"the address is {missing}; give it as a number")
            : value.Type.Size <= 4 || address <= uint.MaxValue ? (uint)address
            : throw new DspExcException($"0x{address:x} is no address; give one of 32 bits");
    }

    private List<MemoryRun> ReadRuns(uint start, int count)
    {
        byte[] bytes = new byte[Math.Min(count, (1L << 32) - start)];
        List<MemoryRun> runs = [];
        for (int at = 0; at < bytes.Length; at += runs[^1].Size)
        {
            int known = _memory.Read((uint)(start + at), bytes.AsSpan(at));
            int end = at + Math.Max(known, 1);
            while (known == 0 && end < bytes.Length && _memory.Read((uint)(start + end), bytes.AsSpan(end, 1)) == 0)
            {
                end++;
            }

            runs.Add(new MemoryRun((uint)(start + at), end - at, known == 0 ? null : bytes[at..end]));
        }

        return runs;
    }

    private string AdviseOn(string name)
    {
        int? holder = _frame?.Backtrace.Frames.Index()
            .Where(each => new NameScope(_symbols, each.Item.Scope, _memory).FindLocal(name) is not null)
            .Select(each => (int?)each.Index)
            .FirstOrDefault();
        return name == "sizeof" ? "that operator is not supported"
            : _symbols is null ? "give the ELF of this very build with --elf"
            : holder is int number ? $"it is in {_frame!.Backtrace.Frames[number].Function}, so add --frame {number}"
            : _frame is null ? "the input has no frame to hold a local, so name a global or give an address"
            : "check its spelling, and that the firmware was compiled with -g";
    }
}
