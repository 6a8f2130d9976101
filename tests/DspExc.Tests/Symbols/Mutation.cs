namespace DspExc.Tests.Symbols;

/// <summary>Feeds a reader seeded damage.</summary>
internal static class Mutation
{
    private const long MaxAllocation = 64 << 20;

    private static readonly uint[] Extremes =
        [0, 1, 0x7F, 0x80, 0xFF, 0xFFFF, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFF0, 0xFFFF_FFFF];

    /// <summary>
    /// <paramref name="read"/> may refuse with <see cref="DspExcException"/>, and must accept some of the files.
    /// Damage goes to each of <paramref name="targets"/> equally often, whatever its size.
    /// </summary>
    public static void Run(byte[] original, IReadOnlyList<Range> targets, int rounds, Action<byte[]> read)
    {
        int accepted = 0;
        for (int seed = 0; seed < rounds; seed++)
        {
            byte[] damaged = Damage(original, targets, new Random(seed));
            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                read(damaged);
                accepted++;
            }
            catch (Exception error) when (error is not DspExcException)
            {
                Assert.Fail($"seed {seed}: {error}");
            }
            catch (DspExcException refusal)
            {
                Assert.DoesNotContain("\n", refusal.Message);
            }

            Assert.IsLessThan(MaxAllocation, GC.GetAllocatedBytesForCurrentThread() - before, $"seed {seed}");
        }

        Assert.IsGreaterThan(rounds / 4, accepted);
    }

    public static byte[] Damage(byte[] original, IReadOnlyList<Range> targets, Random random)
    {
        byte[] bytes = [.. original];
        for (int left = random.Next(1, 5); left > 0; left--)
        {
            Span<byte> target = bytes.AsSpan(targets[random.Next(targets.Count)]);
            Span<byte> rest = target[random.Next(target.Length)..];
            switch (random.Next(5))
            {
                case 0:
                    rest[0] ^= (byte)(1 << random.Next(8));
                    break;
                case 1:
                    BitConverter.TryWriteBytes(rest, Extremes[random.Next(Extremes.Length)]);
                    break;
                case 2:
                    rest[..Math.Min(rest.Length, random.Next(32))].Fill((byte)Extremes[random.Next(5)]);
                    break;
                case 3:
                    target.Slice(random.Next(target.Length - 3), 4).TryCopyTo(rest);
                    break;
                default:
                    rest[0] = (byte)random.Next(256);
                    break;
            }
        }

        return random.Next(16) == 0 ? bytes[..random.Next(bytes.Length)] : bytes;
    }
}
