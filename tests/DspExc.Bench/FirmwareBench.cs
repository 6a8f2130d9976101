using DspExc.Tests.Recorder;

namespace DspExc.Bench;

internal static class FirmwareBench
{
    public static async Task RunAsync()
    {
        foreach ((string name, string[] options, int budget) in
            new[] { ("Recorder", Array.Empty<string>(), 4096), ("With every option", RecorderBuild.EveryOption, 10240) })
        {
            using RecorderBuild build = await RecorderBuild.CompileAsync(options);
            int size = await build.MeasureSizeAsync();
            int stack = new CallGraph(build.Path).Deepest().Bytes;
            Measure.Row($"{name}: code", $"{size} B", $"{budget} B", size <= budget);
            Measure.Row($"{name}: stack, by the compiler", $"{stack} B", "512 B", stack <= 512);
        }

        int painted = await Footprint.MeasurePaintedStackAsync();
        Measure.Row("Painted stack", $"{painted} B", "512 B", painted <= 512);

        InstructionCounts counts = await Footprint.CountInstructionsAsync();
        Measure.Row("From the vector to a full record", $"{counts.Entry} instructions", "400", counts.Entry <= 400);
        Measure.Row("Instructions of a context switch", $"{counts.ContextSwitch}", "6", counts.ContextSwitch <= 6);
        Measure.Row(
            "Log call with two arguments",
            $"{counts.UsualLogCall} instructions; {counts.SlowestLogCall} at the wrap; mean {counts.MeanLogCall:0.0}",
            "80", counts.MeanLogCall <= 80);
    }
}
