using DspExc.Analysis.Unwinding;
using DspExc.Symbols.Origins;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Diagnosis;

/// <summary>Names the bug behind an exception from its cause, its instruction and the registers.</summary>
internal static class FaultRules
{
    public static Finding Diagnose(Evidence evidence) => ChangedCode(evidence) ?? evidence.Cause switch
    {
        null => new("unknown", "exception of unknown cause"),
        ExceptionCause.IllegalInstruction or ExceptionCause.Alloca when evidence.Unwound.StartsAtPanicCaller =>
            new("panic", "panic"),
        uint cause when ExceptionCause.IsFetch(cause) || evidence.Unwound.Arrival != Arrival.Normal =>
            BadJump(evidence),
        uint cause when ExceptionCause.IsLoadOrStore(cause) => BadAccess(evidence, cause),
        ExceptionCause.DivideByZero => ZeroDivisor(evidence),
        ExceptionCause.IllegalInstruction => new("illegal-instruction", "illegal instruction"),
        ExceptionCause.SoftwarePanic when evidence.InstructionText?.StartsWith("break", StringComparison.Ordinal) == true =>
            new("panic", "break instruction, as from __builtin_trap()"),
        ExceptionCause.Privileged => new("privileged-instruction", "privileged instruction in user mode"),
        ExceptionCause.Syscall => new("syscall", "system call with no handler"),
        ExceptionCause.Level1Interrupt => new("unhandled-interrupt", "interrupt with no handler"),
        ExceptionCause.Alloca when evidence.IsAccessBehindAlloca => BadAccess(evidence, ExceptionCause.Alloca),
        ExceptionCause.Alloca => new("unknown", "exception whose real cause was probably overwritten"),
        uint cause when ExceptionCause.IsCoprocessorDisabled(cause) =>
            new("coprocessor-disabled", "use of a coprocessor that is switched off"),
        uint cause => new($"exception-{cause}", $"exception with cause {cause}"),
    };

    private static Finding? ChangedCode(Evidence evidence)
    {
        if (evidence.Pc is not uint pc || evidence.Target.InCode(pc) is not uint code)
        {
            return null;
        }

        Instruction? linked = InstructionDecoder.Decode(evidence.Target.Symbols!.Image, code, evidence.Family);
        const string Text = "code in memory differs from the ELF";
        return evidence.FirstChangedCode(pc, linked?.Length ?? 2) is uint changed
            ? new("code-overwritten", $"{Text} at 0x{changed:x8}", Text)
            {
                Detail = linked is null ? null : $"it should be {linked.Text}",
            }
            : null;
    }

    private static Finding ZeroDivisor(Evidence evidence)
    {
        const string Text = "division by zero";
        int? divisor = evidence.Instruction?.Divisor;
        Culprit? culprit = divisor is null ? null : Culprits.OfDivisor(evidence, divisor.Value);
        return new("divide-by-zero", culprit?.Subject is string name ? $"{Text}: {name} is 0" : Text, Text)
        {
            BadRegister = divisor is null ? null : evidence.Register(divisor.Value),
            Culprit = culprit,
        };
    }

    private static Finding BadJump(Evidence evidence)
    {
        Arrival arrival = evidence.Unwound.Arrival;
        uint? target = evidence.Pc ?? evidence.FaultAddress;
        string verb = arrival switch { Arrival.Call => "call", Arrival.Return => "return", _ => "jump" };
        string plain = target == 0 && arrival != Arrival.Return
            ? $"{verb} through a null pointer"
            : $"{verb} to a bad address";
        string text = target is null or 0 ? plain : $"{verb} to bad address 0x{target:x8}";

        // Only a call leaves a trace of who made it; after a jump, the next frame called the culprit.
        Frame? next = evidence.Backtrace.Frames.FirstOrDefault(frame => frame.Trust != FrameTrust.Context);
        string? caller = next is null ? null : next.Label ?? $"0x{next.Pc:x8}";
        string by = (arrival, caller) switch
        {
            (Arrival.Call, not null) => $" from {caller}",
            (Arrival.Jump, not null) => $" from a function that {caller} called",
            _ => "",
        };
        int? held = arrival == Arrival.Call && target is not null ? evidence.Instruction?.TargetRegister : null;
        Culprit? culprit = held is null ? null : Culprits.OfCall(evidence, held.Value, target!.Value);
        text = culprit?.Subject is not string name ? text
            : target == 0 ? $"call through the null pointer {name}"
            : $"{text} through {name}";
        return new(arrival == Arrival.Return ? "bad-return" : "bad-jump", text + by, plain + by)
        {
            Detail = arrival == Arrival.Return
                ? "a saved return address was overwritten, or the call crossed a 1 GiB boundary"
                : null,
            NamesPlace = evidence.Crash.Context.Component is null or 0,
            NamesFunction = arrival == Arrival.Call && next?.Function is not null,
            Culprit = culprit,

            // The call may have put its return address in that register, but it held where the call went.
            BadRegister = held is null ? null : new RegisterValue($"a{held}", target!.Value),
        };
    }

    private static Finding BadAccess(Evidence evidence, uint cause)
    {
        uint? address = evidence.FaultAddress ?? evidence.ComputedAddress;
        MemoryAccess? access = FindCulprit(evidence, address);
        bool? isStore = access?.IsStore ?? CommonDirection(evidence);
        string verb = (cause, isStore) switch
        {
            (ExceptionCause.StoreProhibited, _) or (_, true) => "write",
            (ExceptionCause.LoadProhibited, _) or (_, false) => "read",
            _ => "access",
        };
        string at = address is null ? "" : $" at 0x{address:x8}";
        string name = address is uint named && evidence.Target.NameOf(named) is string symbol ? $" <{symbol}>" : "";
        string unaligned = access is null ? $"unaligned {verb}" : $"unaligned {access.Value.Size}-byte {verb}";
        string bad =
            cause is not (3 or 13) ? $"invalid {verb}" : isStore is null ? "bus error" : $"bus error on {verb}";
        Culprit? culprit = access is null || address is null
            ? null
            : Culprits.OfAccess(evidence, access.Value, address.Value);
        string what = culprit?.Access is string path ? $" {(verb == "read" ? "of" : "to")} {path}"
            : culprit is { IsPointer: true, Subject: string pointer } ? $" through {pointer}"
            : "";
        string offset = address == 0 || culprit?.Access is not null ? "" : $" at offset 0x{address:x}";
        Finding finding = (cause, address) switch
        {
            (ExceptionCause.Unaligned, _) => new($"unaligned-{verb}", unaligned + what + at + name, unaligned),
            (_, < Fault.NullPage) => new($"null-{verb}", $"null pointer {verb}{what}{offset}", $"null pointer {verb}"),
            _ => new($"bad-{verb}", bad + what + at + name, bad),
        };
        return finding with
        {
            BadRegister = access is null ? null : BaseOf(access.Value, evidence),
            Culprit = culprit,
        };
    }

    /// <summary>A bus error can arrive some instructions late, and then the one at the PC is innocent.</summary>
    private static MemoryAccess? FindCulprit(Evidence evidence, uint? address) => evidence.Instruction switch
    {
        { Access: { } only } => evidence.ComputedAddress is not uint computed || computed == address ? only : null,
        { } bundle when address is uint known => bundle.FindAccessTo(known, evidence.A),
        _ => null,
    };

    /// <summary>Whether it was a store, when it may be either access of a bundle and they go the same way.</summary>
    private static bool? CommonDirection(Evidence evidence) =>
        evidence.Instruction is { Accesses: [var first, var second], MayAccessMore: false }
            && first.IsStore == second.IsStore && (evidence.A(first.Base) is null || evidence.A(second.Base) is null)
            ? first.IsStore
            : null;

    /// <summary>IPC3's log has no address registers, but the address less the offset is what this one held.</summary>
    private static RegisterValue? BaseOf(MemoryAccess access, Evidence evidence) => evidence.Register(access.Base)
        ?? (evidence.Cause != ExceptionCause.BusAddressError && evidence.FaultAddress is uint address
            ? new($"a{access.Base}", address - (uint)access.Offset, "inferred from the address") { IsInferred = true }
            : null);
}
