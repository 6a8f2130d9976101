namespace DspExc.Analysis.Audio;

internal enum AudioMarkKind
{
    Silence,
    Clipping,
    Jump,
    Missing,
}

/// <summary>A jump has the one frame that it leads to.</summary>
internal readonly record struct AudioMark(AudioMarkKind Kind, int FirstFrame, int Frames);

/// <summary>Finds what an ear would notice in one channel. What it marks need not be a fault.</summary>
internal static class AudioMarks
{
    private const int MinSilentFrames = 8;
    private const int MinClippedFrames = 3;

    /// <summary>That of 16 bits, so that clipping is still found after the samples were widened.</summary>
    private const double FullScale = 32767.0 / 32768;

    private const double MinJump = 0.02;
    private const double JumpRatio = 4;
    private const int JumpNeighbours = 16;

    /// <summary>In time order.</summary>
    public static List<AudioMark> Find(double?[] levels, int rate)
    {
        int millisecond = Math.Max(MinSilentFrames, rate / 1000);
        IEnumerable<AudioMark> marks =
        [
            .. Runs(levels, AudioMarkKind.Silence, millisecond, level => level == 0),
            .. Runs(levels, AudioMarkKind.Clipping, MinClippedFrames, level => level >= FullScale),
            .. Runs(levels, AudioMarkKind.Clipping, MinClippedFrames, level => level <= -FullScale),
            .. Runs(levels, AudioMarkKind.Missing, 1, level => level is null),
            .. Jumps(levels),
        ];
        return [.. marks.OrderBy(mark => mark.FirstFrame)];
    }

    private static IEnumerable<AudioMark> Runs(
        double?[] levels, AudioMarkKind kind, int minFrames, Func<double?, bool> belongs)
    {
        int start = 0;
        for (int frame = 0; frame <= levels.Length; frame++)
        {
            if (frame == levels.Length || !belongs(levels[frame]))
            {
                if (frame - start >= minFrames)
                {
                    yield return new AudioMark(kind, start, frame - start);
                }

                start = frame + 1;
            }
        }
    }

    private static IEnumerable<AudioMark> Jumps(double?[] levels)
    {
        double[] steps = new double[levels.Length];
        for (int frame = 1; frame < levels.Length; frame++)
        {
            steps[frame] = Math.Abs(levels[frame] - levels[frame - 1] ?? 0);
        }

        for (int frame = 1; frame < steps.Length; frame++)
        {
            if (steps[frame] >= MinJump && StandsOut(steps, frame))
            {
                yield return new AudioMark(AudioMarkKind.Jump, frame, 1);
                frame++;
            }
        }
    }

    /// <summary>The steps just beside it do not count, since one wrong sample makes two large steps in a row.</summary>
    private static bool StandsOut(double[] steps, int frame)
    {
        int last = Math.Min(steps.Length - 1, frame + JumpNeighbours);
        for (int other = Math.Max(1, frame - JumpNeighbours); other <= last; other++)
        {
            if (Math.Abs(other - frame) > 1 && JumpRatio * steps[other] > steps[frame])
            {
                return false;
            }
        }

        return true;
    }
}
