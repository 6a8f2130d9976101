using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>Joins what the cores saw, each at its own moment, into one list of threads, locks and the rest.</summary>
internal static class SystemState
{
    /// <param name="cores">The crashes, earliest first, and then the snapshots.</param>
    /// <param name="data">Where the lists go.</param>
    public static void Join(List<RecordedCore> cores, CrashData data)
    {
        data.Locks.AddRange(cores.SelectMany(recorded => recorded.Locks).DistinctBy(held => held.Id));
        data.Regions.AddRange(cores
            .SelectMany(recorded => recorded.Regions)
            .GroupBy(region => (region.Address, region.Name))
            .Select(copies => copies.MaxBy(copy => SizeOf(copy.Memory))!));
        AddModules(cores, data.Modules);

        // A crashed core no longer writes to its buffers, so its copy of them is best.
        data.Audio.AddRange(cores
            .SelectMany(recorded => recorded.Audio.Buffers.Select(buffer => (buffer, recorded.Core)))
            .GroupBy(copy => (copy.buffer.Address, copy.buffer.Name))
            .Select(copies => copies
                .MaxBy(copy => (copy.buffer.Captured, !copy.buffer.Changed, copy.buffer.Core == copy.Core)).buffer));

        List<ThreadContext> listed =
        [
            .. cores
                .SelectMany(recorded => recorded.Listed.Select(thread => (thread, recorded.Core)))
                .GroupBy(copy => copy.thread.Id)
                .Select(copies => copies.MaxBy(copy => Rank(copy.thread, copy.Core)).thread),
        ];

        foreach (RecordedCore recorded in cores)
        {
            recorded.Running = Complete(recorded.Running, listed);
            for (ThreadContext? live = recorded.Running; live is not null; live = live.Preempted)
            {
                data.Threads.Add(live);
            }
        }

        HashSet<uint?> shown = [.. data.Threads.Select(thread => thread.Id)];
        data.Threads.AddRange(listed
            .Where(thread => !shown.Contains(thread.Id))
            .Select(thread => Explain(thread, cores)));
        Share(data, data.Regions.SelectMany(region => region.Memory.Pieces));
        ShareExtras(data, [.. cores.Select(recorded => recorded.Pointed), .. data.Audio.Select(each => each.Memory)]);
    }

    /// <summary>Modules come and go, so other cores only fill in what the first one's dump may have lost.</summary>
    private static void AddModules(List<RecordedCore> cores, List<LoadedModule> modules)
    {
        foreach (RecordedCore recorded in cores)
        {
            modules.AddRange([.. recorded.Modules.Where(module => !modules.Exists(known => Overlap(known, module)))]);
            if (recorded.Pass is { IsWhole: true } or { IsWholeButForHeader: true })
            {
                break;
            }
        }

        modules.Sort((one, other) => one.Address.CompareTo(other.Address));

        static bool Overlap(LoadedModule one, LoadedModule other) =>
            one.Address - other.Address < other.Size || other.Address - one.Address < one.Size || one == other;
    }

    private static long SizeOf(SparseMemory memory) => memory.Pieces.Sum(piece => (long)piece.Bytes.Length);

    /// <summary>A thread's own core held it still while copying it, so its copy is best if it has no gap.</summary>
    private static int Rank(ThreadContext thread, int seenBy)
    {
        bool ownCore = thread.Core == seenBy;
        bool whole = thread.Registers is null
            ? ownCore
            : SizeOf(thread.Memory) >= (long?)thread.Stack?.Base - thread.Registers.A(1);
        return (whole ? 2 : 0) + (ownCore ? 1 : 0);
    }

    /// <summary>Only the RTOS's list says what a thread waits for, and which one ran when THREADPTR does not.</summary>
    private static ThreadContext? Complete(ThreadContext? live, List<ThreadContext> listed)
    {
        if (live is null)
        {
            return null;
        }

        ThreadContext? known = live.Id is not null
            ? listed.Find(thread => thread.Id == live.Id)
            : listed.Find(thread => thread.Core == live.Core && thread.State == RunState.Running
                && thread.Stack is StackBounds stack && stack.Base - live.Registers?.A(1) <= stack.Size);
        return live with
        {
            Id = live.Id ?? known?.Id,
            Name = live.Name ?? known?.Name,
            Component = live.Id is null ? known?.Component : live.Component,
            Stack = live.Stack ?? known?.Stack,
            WaitsFor = known?.WaitsFor,
            Interrupted = Complete(live.Interrupted, listed),
        };
    }

    private static ThreadContext Explain(ThreadContext thread, List<RecordedCore> cores)
    {
        if (thread.State != RunState.Running)
        {
            return thread;
        }

        string why = cores.Find(recorded => recorded.Core == thread.Core)?.Running switch
        {
            null => "which did not record itself",
            { Id: null } => "whose record does not name its thread",
            _ => "which recorded itself at another moment",
        };
        return thread with { Note = $"no registers: it was running on core {thread.Core}, {why}" };
    }

    /// <summary>
    /// A pointer may lead into another thread's stack, which was copied at another moment. That copy goes with the
    /// thread's registers, so it replaces the bytes here.
    /// </summary>
    private static void ShareExtras(CrashData data, List<SparseMemory> extras)
    {
        List<SparseMemory.Piece> pieces = [.. extras.SelectMany(memory => memory.Pieces).Take(RecordedCore.MaxItems)];
        if (pieces.Count == 0)
        {
            return;
        }

        var all = new SparseMemory();
        foreach (SparseMemory.Piece piece in data.Threads.SelectMany(thread => thread.Memory.Pieces).Concat(pieces))
        {
            all.Add(piece.Address, piece.Bytes);
        }

        Share(data, pieces.Select(piece =>
        {
            byte[] bytes = new byte[piece.Bytes.Length];
            all.Read(piece.Address, bytes);
            return piece with { Bytes = bytes };
        }));
    }

    /// <summary>Any thread's variables may point into memory that belongs to no thread.</summary>
    private static void Share(CrashData data, IEnumerable<SparseMemory.Piece> shared)
    {
        SparseMemory.Piece[] pieces = [.. shared.Take(RecordedCore.MaxItems)];
        foreach (ThreadContext thread in data.Threads.Where(thread => thread.Registers is not null))
        {
            foreach (SparseMemory.Piece piece in pieces)
            {
                thread.Memory.Add(piece.Address, piece.Bytes);
            }
        }
    }
}
