namespace DspExc.Tests.Support;

internal static class Wait
{
    /// <summary>Long enough that only a real failure reaches it.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static async Task UntilAsync(Func<bool> condition, string what)
    {
        long start = TimeProvider.System.GetTimestamp();
        while (!condition())
        {
            Assert.IsLessThan(Limit, TimeProvider.System.GetElapsedTime(start), $"Waited in vain until {what}.");
            await Task.Delay(2);
        }
    }
}
