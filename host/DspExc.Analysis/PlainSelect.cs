namespace DspExc.Analysis;

/// <summary>
/// Takes the place of LINQ's Select in this library. That one makes a generic virtual call, for which a native
/// program must first load its type tables, which slows every show.
/// </summary>
internal static class PlainSelect
{
    public static IEnumerable<TResult> Select<T, TResult>(this IEnumerable<T> items, Func<T, TResult> convert)
    {
        foreach (T item in items)
        {
            yield return convert(item);
        }
    }
}
