using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Variables;

namespace DspExc.Analysis.Diagnosis;

/// <summary>Who holds and who waits for each lock.</summary>
internal sealed class LockGraph
{
    private readonly CrashData _data;
    private readonly ISymbols? _symbols;
    private readonly Dictionary<uint, LockState> _locks = [];
    private readonly Dictionary<uint, ThreadContext> _threads = [];
    private readonly List<ThreadContext> _cycle;

    public LockGraph(CrashData data, ISymbols? symbols)
    {
        (_data, _symbols) = (data, symbols);
        data.Locks.ForEach(state => _locks.TryAdd(state.Id, state));
        foreach (ThreadContext thread in data.Threads.Where(thread => thread.Id is not null))
        {
            _threads.TryAdd(thread.Id!.Value, thread);
        }

        _cycle = FindCycle();
        Cycle = [.. _cycle.Select(thread => new LockWait(NameOf(thread), AwaitedBy(thread)!, NameOf(Blocker(thread)!)))];
    }

    /// <summary>One deadlock, or nothing. It is the one that a crashed thread leads to, if there is one.</summary>
    public IReadOnlyList<LockWait> Cycle { get; }

    public static string NameOf(ThreadContext thread) =>
        thread.Name is { Length: > 0 } name ? name
        : thread.Id is uint id ? $"0x{id:x8}"
        : thread.Core is int core ? $"core {core}"
        : "unnamed";

    public string? AwaitedBy(ThreadContext thread) => thread.WaitsFor is uint id ? NameOfLock(id) : null;

    /// <summary>The holder of the lock that <paramref name="thread"/> waits for.</summary>
    public ThreadContext? Blocker(ThreadContext thread) =>
        thread.WaitsFor is uint id && _locks.GetValueOrDefault(id)?.Owner is uint owner
            ? _threads.GetValueOrDefault(owner)
            : null;

    public IReadOnlyList<LockReport> Report()
    {
        ILookup<uint?, string> waiters = _data.Threads.ToLookup(thread => thread.WaitsFor, NameOf);
        return [.. _data.Locks.Select(state =>
            new LockReport(NameOfLock(state.Id), state.Id, Owner(state), [.. waiters[state.Id]])
            {
                StableName = StableNameOfLock(state.Id),
            })];
    }

    public Finding? Deadlock()
    {
        string? text = Cycle switch
        {
            [] => null,
            [var only] => $"deadlock: {only.Waiter} waits for {only.Lock}, which it holds itself",
            [var one, var other] =>
                $"deadlock: {one.Waiter} holds {other.Lock} and waits for {one.Lock}, " +
                $"{other.Waiter} holds {one.Lock} and waits for {other.Lock}",
            [var first, ..] => $"deadlock of {Cycle.Count} threads: {first.Waiter} waits for {first.Lock}, " +
                $"held by {first.Owner}, and so on in a circle",
        };
        return text is null ? null : new Finding("deadlock", text) { NamesPlace = true };
    }

    private string NameOfLock(uint id) =>
        (_locks.GetValueOrDefault(id)?.Name is { Length: > 0 } ? null : new AddressNames(_symbols).FindPart(id))
        ?? StableNameOfLock(id);

    private string StableNameOfLock(uint id) =>
        _locks.GetValueOrDefault(id)?.Name is { Length: > 0 } name ? name
        : _symbols?.FindSymbol(id)?.Describe(id) ?? $"0x{id:x8}";

    private string? Owner(LockState state) => state.Owner is not uint owner ? null
        : _threads.TryGetValue(owner, out ThreadContext? thread) ? NameOf(thread)
        : $"0x{owner:x8}";

    private List<ThreadContext> FindCycle()
    {
        HashSet<ThreadContext> seen = new(ReferenceEqualityComparer.Instance);
        foreach (ThreadContext start in _data.Crashes.Select(crash => crash.Context).Concat(_data.Threads))
        {
            List<ThreadContext> path = [];
            ThreadContext? next = start;
            for (; next is not null && seen.Add(next); next = Blocker(next))
            {
                path.Add(next);
            }

            int index = path.FindIndex(thread => ReferenceEquals(thread, next));
            if (index >= 0)
            {
                return path[index..];
            }
        }

        return [];
    }
}

internal sealed record LockReport(string Name, uint Address, string? Owner, IReadOnlyList<string> Waiters)
{
    /// <summary>For signatures, which must be the same with and without DWARF: it names no member or element.</summary>
    public string StableName { get; init; } = Name;
}

internal sealed record LockWait(string Waiter, string Lock, string Owner);
