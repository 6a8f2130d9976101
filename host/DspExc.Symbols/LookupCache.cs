using System.Collections.Concurrent;

namespace DspExc.Symbols;

/// <summary>Remembers answers, and starts afresh when full: any word on any stack may be looked up.</summary>
internal sealed class LookupCache<TKey, TValue>(Func<TKey, TValue> find)
    where TKey : notnull
{
    private const int Capacity = 1 << 16;

    private readonly ConcurrentDictionary<TKey, TValue> _answers = new();
    private int _added;

    public TValue this[TKey key]
    {
        get
        {
            if (_answers.TryGetValue(key, out TValue? answer))
            {
                return answer;
            }

            if (Interlocked.Increment(ref _added) % Capacity == 0)
            {
                _answers.Clear();
            }

            return _answers[key] = find(key);
        }
    }
}
