namespace DspExc.Tests.Fw;

/// <summary>The recorder's budgets. Unlike times, these figures are the same in every run.</summary>
[TestClass]
public sealed class FootprintTests
{
    private const int StackBudget = 512;

    [TestMethod]
    public async Task The_base_recorder_fits_in_4_KiB()
    {
        using RecorderBuild build = await RecorderBuild.CompileAsync();
        Assert.IsInRange(2048, 4096, await build.MeasureSizeAsync());
    }

    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public async Task The_stack_stays_within_its_budget(bool everyOption)
    {
        using RecorderBuild build = await RecorderBuild.CompileAsync(everyOption ? RecorderBuild.EveryOption : []);
        (int stack, string path) = new CallGraph(build.Path).Deepest();
        Assert.IsInRange(StackBudget / 2, StackBudget, stack, path);
    }

    [TestMethod]
    public async Task A_crash_leaves_the_rest_of_a_painted_stack_untouched() =>
        Assert.IsInRange(StackBudget / 2, StackBudget, await Footprint.MeasurePaintedStackAsync());

    [TestMethod]
    public async Task The_entry_a_context_switch_and_a_log_call_stay_within_their_instructions()
    {
        InstructionCounts counts = await Footprint.CountInstructionsAsync();
        Assert.IsInRange(64, 400, counts.Entry);
        Assert.IsInRange(1, 6, counts.ContextSwitch);
        Assert.IsInRange(10, 80, counts.MeanLogCall);
    }
}
