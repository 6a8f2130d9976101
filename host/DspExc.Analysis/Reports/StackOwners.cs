using DspExc.Analysis.Diagnosis;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Analysis.Reports;

/// <summary>Finds the thread whose stack holds an address.</summary>
internal sealed class StackOwners
{
    /// <summary>Bounds that claim more are taken for damaged.</summary>
    private const uint MaxStackSize = 1 << 20;

    private const int MaxClaims = 16;

    private readonly List<ThreadContext> _contexts;
    private readonly AddressMap _stacks = new();

    public StackOwners(CrashData data)
    {
        _contexts = data.OneIncident ? data.ListContexts() : [];
        foreach ((int index, ThreadContext context) in _contexts.Index())
        {
            if (context.Stack is { Size: > 0 and <= MaxStackSize } stack && stack.Size <= stack.Base)
            {
                _stacks.Add(new AddressRange(stack.Limit, stack.Base), index);
            }
        }

        _stacks.Sort();
    }

    /// <summary>Its name; null when there is none, or several claim the address.</summary>
    public string? Find(uint address)
    {
        List<ThreadContext> claims = [.. _stacks.Find(address).Take(MaxClaims).Select(index => _contexts[index])];

        // A handler may run on the stack of the thread that it interrupted.
        IEnumerable<ThreadContext> owners =
            claims.Where(context => !claims.Exists(other => ReferenceEquals(other, context.Interrupted)));
        return owners.Select(LockGraph.NameOf).Distinct().ToList() is [string only] ? only : null;
    }
}
