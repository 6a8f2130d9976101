namespace DspExc.Tests.Support;

internal static class Wait
{
    /// <summary>Long enough that only a real failure reaches it.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public static Task UntilAsync(Func<bool> condition, string what) =>
        UntilAsync(() => Task.FromResult(condition()), what);

    public static async Task UntilAsync(Func<Task<bool>> condition, string what)
    {
        long start = TimeProvider.System.GetTimestamp();
        while (!await condition())
        {
            Assert.IsLessThan(Limit, TimeProvider.System.GetElapsedTime(start), $"Waited in vain until {what}.");
            await Task.Delay(2);
        }
    }
}
