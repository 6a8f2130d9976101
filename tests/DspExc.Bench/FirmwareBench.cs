using DspExc.Tests.Fw;

namespace DspExc.Bench;

internal static class FirmwareBench
{
    public static async Task RunAsync()
    {
        (int baseSize, int baseStack) = await MeasureAsync([]);
        Measure.Row("Recorder: code", $"{baseSize} B", "4096 B", baseSize <= 4096);
        Measure.Row("Recorder: stack, by the compiler", $"{baseStack} B", "512 B", baseStack <= 512);
        foreach ((string name, string[] flags) in RecorderBuild.Options.Append(("Every option", RecorderBuild.EveryOption)))
        {
            (int size, int stack) = await MeasureAsync(flags);
            Measure.Row($"{name}: more code; stack", $"{size - baseSize} B; {stack} B");
        }

        (int withFpu, _) = await MeasureAsync([RecorderBuild.BoardsCore, "-DDSPEXC_COPROCESSORS=1"]);
        (int withoutFpu, _) = await MeasureAsync([RecorderBuild.BoardsCore]);
        Measure.Row("Coprocessors, for the board's FPU: more code", $"{withFpu - withoutFpu} B");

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

    private static async Task<(int Size, int Stack)> MeasureAsync(string[] flags)
    {
        using RecorderBuild build = await RecorderBuild.CompileAsync(flags);
        return (await build.MeasureSizeAsync(), new CallGraph(build.Path).Deepest().Bytes);
    }
}
