using System.Globalization;
using System.Text;
using DspExc.Tests.Fw;

namespace DspExc.Bench;

/// <summary>The demo, linked in the middle of generated units that give it the DWARF of a real firmware.</summary>
internal static class LargeFirmware
{
    private const int Units = 70, Functions = 12, Structures = 60, Members = 12;

    /// <summary>Returns the ELF's path, and the bytes of DWARF in it. Each unit is linked <paramref name="scale"/> times.</summary>
    public static async Task<(string Elf, long Dwarf)> BuildAsync(string directory, int scale)
    {
        Directory.CreateDirectory(directory);
        await Parallel.ForAsync(0, Units, async (unit, token) =>
        {
            string source = Path.Combine(directory, $"unit{unit}.c");
            if (File.Exists(source))
            {
                return;
            }

            await File.WriteAllTextAsync(source, Unit(unit), token);
            (await Tool.RunAsync("xtensa-lx106-elf-gcc",
                [.. RecorderBuild.Windowed, "-O2", "-g", "-fno-eliminate-unused-debug-types", "-c", source, "-o", source + ".o"]))
                .Succeeded();
        });

        string demo = Path.GetDirectoryName(await Firmware.DemoAsync())!;
        string[] fillers =
            [.. Enumerable.Range(0, scale * Units).Select(unit => Path.Combine(directory, $"unit{unit % Units}.c.o"))];
        string script = Path.Combine(directory, "units.ld"), elf = Path.Combine(directory, $"large{scale}.elf");

        // Their code goes after the demo's, which must stay within reach of its literals.
        string board = await File.ReadAllTextAsync(Repo.PathOf("qemu-xtensa", "board", "board.ld"));
        await File.WriteAllTextAsync(script, board.Replace(
            "    .note.gnu.build-id :", "    .units : { *(.units) } :code\n    .note.gnu.build-id :", StringComparison.Ordinal));
        (await Tool.RunAsync("xtensa-lx106-elf-ld",
        [
            "--no-relax", "--build-id", "--allow-multiple-definition",
            "-T" + script, "-T" + Repo.PathOf("fw", "dspexc.ld"), "-o", elf, .. fillers[..(fillers.Length / 2)],
            .. Directory.GetFiles(Path.Combine(demo, "CMakeFiles", "demo.elf.dir"), "*.obj", SearchOption.AllDirectories),
            Path.Combine(demo, "fw", "libdspexc.a"), .. fillers[(fillers.Length / 2)..],
        ])).Succeeded();

        string sizes = (await Tool.RunAsync("xtensa-lx106-elf-size", "-A", elf)).Succeeded();
        return (elf, sizes.Split('\n').Where(line => line.StartsWith(".debug", StringComparison.Ordinal))
            .Sum(line => long.Parse(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[1], CultureInfo.InvariantCulture)));
    }

    private static string Unit(int unit)
    {
        var text = new StringBuilder();
        for (int s = 0; s < Structures; s++)
        {
            string members = string.Concat(Enumerable.Range(0, Members).Select(m => $"int field_{unit}_{s}_{m};\n"));
            text.AppendLine(CultureInfo.InvariantCulture, $"struct state_{s} {{\n{members}}};");
        }

        for (int f = 0; f < Functions; f++)
        {
            text.AppendLine(CultureInfo.InvariantCulture, $$"""
                static inline int step_{{f}}(int sample, int gain)
                {
                    int scaled = sample * gain;
                    return scaled < 0 ? -scaled : scaled + {{f}};
                }
                __attribute__((section(".units"))) int process_{{unit}}_{{f}}(struct state_{{f}} *state, int *samples, int count)
                {
                    int sum = 0;
                    for (int i = 0; i < count; i++) {
                        sum += step_{{f}}(samples[i], state->field_{{unit}}_{{f}}_0);
                        samples[i] = step_{{f}}(sum, state->field_{{unit}}_{{f}}_1);
                    }
                    return sum;
                }
                """);
        }

        return text.ToString();
    }
}
