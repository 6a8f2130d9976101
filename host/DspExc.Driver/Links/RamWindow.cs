using System.IO.Hashing;
using System.Runtime.InteropServices;
using DspExc.Formats.Window;

namespace DspExc.Driver.Links;

/// <summary>A window in the emulator's RAM, which outlasts a reset until the firmware sets it up again.</summary>
internal sealed class RamWindow(QemuProcess qemu, GuestMemory memory, uint address) : IDspLink
{
    private const int DescriptorWords = WindowLayout.DescriptorSize / 4, BootNumberWord = 4;

    private readonly uint[] _lastDescriptor = new uint[DescriptorWords];
    private Phase _phase;

    private enum Phase
    {
        Running,

        /// <summary>The machine was reset, and the window is still the last boot's. It reads as zeros.</summary>
        Booting,

        /// <summary>The new boot has the last one's descriptor, and the host has yet to read it.</summary>
        BootedAlike,
    }

    public async ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(offset % 4, 0u, nameof(offset));
        cancellationToken.ThrowIfCancellationRequested();
        if (_phase == Phase.Booting && !await HasBootedAsync(cancellationToken).ConfigureAwait(false))
        {
            words.Span.Clear();
            return;
        }

        await GuardAsync(memory.ReadAsync((long)address + offset, words, cancellationToken)).ConfigureAwait(false);
        if (_phase == Phase.BootedAlike && offset == WindowLayout.DescriptorOffset && words.Length == DescriptorWords)
        {
            _phase = Phase.Running;
            AdvanceBootNumber(words.Span);
        }
    }

    public async ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(offset % 4, 0u, nameof(offset));
        cancellationToken.ThrowIfCancellationRequested();
        await GuardAsync(memory.WriteAsync((long)address + offset, word)).ConfigureAwait(false);
    }

    public async ValueTask<bool> TryResetAsync(CancellationToken cancellationToken)
    {
        await ReadAsync(WindowLayout.DescriptorOffset, _lastDescriptor, cancellationToken).ConfigureAwait(false);

        // Not cancellable, which could leave the machine stopped. The status marks the window as stale, and not the
        // magic, because the firmware needs that to count its boots.
        await qemu.ExecuteAsync("stop", null, CancellationToken.None).ConfigureAwait(false);
        await WriteAsync(WindowLayout.StatusOffset, 0, CancellationToken.None).ConfigureAwait(false);
        _phase = Phase.Booting;
        await qemu.ExecuteAsync("system_reset", null, CancellationToken.None).ConfigureAwait(false);
        await qemu.ExecuteAsync("cont", null, CancellationToken.None).ConfigureAwait(false);
        return true;
    }

    /// <summary>The emulator owns QEMU and the socket.</summary>
    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    /// <summary>
    /// A window in .bss is boot 1 every time, and a host that sees the same descriptor and the same crash would wait
    /// for the restart in vain. So one read shows the next number. Memory stays as the crash's stream repeats it.
    /// </summary>
    private static void AdvanceBootNumber(Span<uint> descriptor)
    {
        descriptor[BootNumberWord]++;
        descriptor[^1] = Crc32.HashToUInt32(MemoryMarshal.AsBytes(descriptor[1..^1]));
    }

    /// <summary>The recorder clears the magic, then sets the status, and writes the magic last.</summary>
    private async Task<bool> HasBootedAsync(CancellationToken cancellationToken)
    {
        uint[] head = new uint[(WindowLayout.DescriptorOffset / 4) + DescriptorWords];
        await GuardAsync(memory.ReadAsync(address, head, cancellationToken)).ConfigureAwait(false);
        ReadOnlySpan<uint> descriptor = head.AsSpan(^DescriptorWords);
        bool hasBooted = head[WindowLayout.StatusOffset / 4] != 0
            && MemoryMarshal.AsBytes(descriptor).StartsWith(WindowLayout.Magic);
        _phase = !hasBooted ? Phase.Booting
            : descriptor.SequenceEqual(_lastDescriptor) ? Phase.BootedAlike
            : Phase.Running;
        return hasBooted;
    }

    private async Task GuardAsync(Task access)
    {
        try
        {
            await access.ConfigureAwait(false);
        }
        catch (IOException)
        {
            throw await qemu.ExitFailureAsync().ConfigureAwait(false);
        }
    }
}
