using DspExc.Analysis.Reports;
using DspExc.Analysis.Triage;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;

namespace DspExc.Tests.Analysis.Triage;

/// <summary>Backtraces that the demo firmware does not make.</summary>
/// <remarks>A frame is a name or an address, and ? marks a scanned one.</remarks>
[TestClass]
public sealed class SignatureTests
{
    [TestMethod]
    [DataRow("panic", "panic_dump __panic agent_check task run", "panic: agent_check+2 < task < run")]
    [DataRow("assert", "z_fatal_error assert_post_action free release", "assert: free+2 < release")]
    [DataRow("null-write", "memcpy memcpy_s copy.constprop.0 run$isra$0", "null-write: copy+2 < run")]
    [DataRow("panic", "xtensa_arch_kernel_oops verify run", "panic: verify+2 < run")]
    [DataRow("null-write", "memcpy", "null-write: memcpy+2")]
    [DataRow("null-read", "walk visit walk visit walk main", "null-read: walk+2 < visit < main")]
    [DataRow("null-read", "leaf ?stale main", "null-read: leaf+2 < ?")]
    [DataRow("null-read", "leaf 0x21414141 main", "null-read: leaf+2 < main")]
    [DataRow("null-read", "0x40001000 0x21414141 main", "null-read: 0x40001000 < main")]
    [DataRow("bad-return", "0x21414141 task run", "bad-return: task < run")]
    [DataRow("hang", "spin task", "hang: spin < task")]
    [DataRow("stack-overflow", "log b a b a b a b a main", "stack-overflow: recursion of a, b")]
    public void A_signature_has_the_first_frames_that_count(string cause, string frames, string signature) =>
        Assert.AreEqual(signature, Sign(cause, frames));

    [TestMethod]
    public void Where_a_handler_s_wild_jump_landed_does_not_count()
    {
        const uint InstFetchProhibited = 20;
        Assert.AreEqual(
            "double-exception: task+2 < run",
            Sign("double-exception", "0xdeadbee0 task run", excCause: InstFetchProhibited));
    }

    [TestMethod]
    public void An_assertion_without_an_ELF_goes_by_the_line_that_was_printed() => Assert.AreEqual(
        "assert: agent.c:62", Sign("assert", "", new() { File = @"C:\sof\src\agent.c", Line = 62 }));

    [TestMethod]
    public void Panics_with_nothing_but_a_message_group_by_its_words()
    {
        string Of(string message) => Sign("panic", "", new() { Message = message });
        Assert.AreEqual(Of("pool 3 at 0xbe01 is empty"), Of("pool 12 at 0xa0 is empty"));
        Assert.AreNotEqual(Of("pool 3 is empty"), Of("pool 3 is corrupt"));
    }

    [TestMethod]
    [DataRow("x: a+1 < ?", "x: a+1 < b < c", "x: a+1 < b < c", "x: a+1 < b < ?", "x: a+12 < d < e")]
    [DataRow("x: a+1 < ?", "x: a+1 < ?", "x: a+1 < b < c", "x: a+1 < d < e")]
    [DataRow("x: a+1 < b < ?", "x: a+1 < b < c", "x: a+1 < b < c", "x: a+1 < d < e")]
    [DataRow("x: a+1 < ?", "x: a+1 < b < ?", "x: a+1 < b < ?")]
    [DataRow("hang: a < b < c", "hang: c < d < e", "hang: b < c < d", "hang: c < d < e")]
    [DataRow("hang: ready < poll < task", "hang: ready < poll < task", "hang: poll < other < run")]
    [DataRow("hang: c < a < b", "hang: a < b < c", "hang: a < b < c", "hang: b < c < a")]
    [DataRow("x: ready < poll < task", "x: ready < poll < task", "x: poll < task < run")]
    public void A_signature_joins_another_only_when_one_fits(string own, string group, params string[] others) =>
        Assert.AreEqual(group, new SignatureSet([own, .. others]).GroupOf(own));

    private static string Sign(string cause, string frames, PanicInfo? panic = null, uint? excCause = null)
    {
        var crash = new CrashReport
        {
            Crash = new Crash { Kind = CrashKind.Exception, Context = new(), ExcCause = excCause },
            Cause = cause,
            Summary = "",
            RedactedSummary = "",
            Panic = panic,
            Backtrace = new(
                [.. frames.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(FrameOf)], WindowWalk.Outermost),
        };
        return new SignatureBuilder(new Report { Format = "test", Headline = "", Complete = true }, crash, null).Build();

        Frame FrameOf(string name, int index)
        {
            FrameTrust trust = name[0] == '?' ? FrameTrust.Scan
                : index == 0 && excCause is not null ? FrameTrust.Context
                : FrameTrust.Spill;
            return name[0] == '0'
                ? new() { Pc = Convert.ToUInt32(name, 16), Trust = trust }
                : new() { Pc = 0, Trust = trust, Function = name, Line = 12, FunctionLine = 10 };
        }
    }
}
