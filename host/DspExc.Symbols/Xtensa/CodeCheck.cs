namespace DspExc.Symbols.Xtensa;

/// <summary>
/// Tests a crash against the code of an ELF or image. Each answer is true, false, or null for "cannot tell". False
/// accuses the file of being another build, so it is given only where a right file cannot cause it. An address outside
/// the file's code may be in a ROM or a module, and gives null. Safe to share between threads.
/// </summary>
/// <param name="symbols">The one file that holds the addresses.</param>
/// <param name="family">Null when it is not known; bundles then make more answers null.</param>
internal sealed class CodeCheck(ISymbols symbols, CoreFamily? family)
{
    private const int MaxFunctionSize = 1 << 18;
    private const int CallLength = 3;

    private readonly LookupCache<(uint Start, uint Size), FunctionWalk?> _walks =
        new(function => Walk(symbols, family, function.Start, function.Size));

    public bool? FitsFault(Fault fault)
    {
        (bool? starts, bool? canRaise) = (StartsInstruction(fault.Pc), CanRaise(fault));
        if (starts != false)
        {
            return starts & canRaise;
        }

        // After a wild jump the PC can be anywhere in the right file, and the processor runs what it finds there.
        bool mayBeWild = fault.Cause == ExceptionCause.IllegalInstruction || ExceptionCause.IsFetch(fault.Cause)
            || (canRaise == true && Decode(InCode(fault.Pc)!.Value)!.Accesses is var accesses
                && (accesses.Count == 0 || accesses.Any(fault.MayComeFrom)));
        return mayBeWild ? null : false;
    }

    /// <summary>
    /// False when a path from the function's start runs over <paramref name="pc"/> and none stops at it.
    /// </summary>
    public bool? StartsInstruction(uint pc) =>
        InCode(pc) is uint code ? WalkAround(code)?.StartsInstruction(code) : null;

    /// <summary>Whether the bytes at the PC, taken as an instruction, can raise the cause.</summary>
    public bool? CanRaise(Fault fault)
    {
        uint cause = fault.Cause;
        if (InCode(fault.Pc) is not uint code || Decode(code) is not { } instruction)
        {
            return null;
        }

        // Software raises other causes through a trap: libgcc's division does, and so does Zephyr's panic.
        if (instruction.Text is "ill" or "ill.n" && !ExceptionCause.IsLoadOrStore(cause))
        {
            return cause == ExceptionCause.IllegalInstruction ? true : null;
        }

        return cause switch
        {
            ExceptionCause.DivideByZero => instruction.Divisor is not null,
            ExceptionCause.Syscall when instruction.Text == "syscall" => true,
            _ when ExceptionCause.IsLoadOrStore(cause) => CanFaultOnData(instruction, fault with { Pc = code }),
            _ when ExceptionCause.IsCoprocessorDisabled(cause) && !instruction.IsBundle => IsSystem(instruction)
                ? null
                : false,

            // The rest depend on the processor's state, or on code that was overwritten.
            _ => null,
        };
    }

    /// <summary>Whether a call ends at <paramref name="returnAddress"/>, whose top two bits must be restored.</summary>
    public bool? FollowsCall(uint returnAddress)
    {
        if (InCode(returnAddress - CallLength) is not uint site)
        {
            return null;
        }

        FunctionWalk? walk = WalkAround(site);
        bool? siteStarts = walk?.StartsInstruction(site);
        if (Decode(site)?.CallSize is not null)
        {
            return siteStarts;
        }

        // An RTOS makes up the return address of a new thread: the start of a function, or a place in assembly.
        uint next = site + CallLength;
        if (walk is null || Decode(next)?.IsEntry == true || symbols.FindSymbol(next)?.Address == next)
        {
            return null;
        }

        // On other cores than ACE we do not know that a bundle holds no call.
        return family != CoreFamily.Ace && MayFollowBundle(walk, next) ? null : false;
    }

    private static FunctionWalk? Walk(ISymbols symbols, CoreFamily? family, uint start, uint size)
    {
        byte[] code = new byte[Math.Min(size, MaxFunctionSize)];
        int count = symbols.Image.Read(start, code);
        return count == 0 ? null : new FunctionWalk(code.AsMemory(0, count), start, family, knownLiterals: null);
    }

    /// <summary>These can meet a fault that is not their own: in a window handler, or in waiting for a write.</summary>
    private static bool IsSystem(Instruction instruction) =>
        instruction.IsEntry || instruction.CallSize is not null
        || instruction.Text.Split(' ')[0] is "retw" or "retw.n" or "movsp" or "syscall" or "waiti" or "memw" or "extw"
            or "excw" or "isync" or "rsync" or "esync" or "dsync" or "rsr" or "wsr" or "xsr" or "rfe" or "rfi";

    private bool? CanFaultOnData(Instruction instruction, Fault fault)
    {
        // An L32R knows its address, and so cannot be what went through a null pointer.
        uint cause = fault.Cause;
        bool loads = instruction.Accesses.Any(access => !access.IsStore)
            || (instruction.Literal is uint literal
                && (fault.Address is not < Fault.NullPage || fault.Address == literal));
        bool stores = instruction.Accesses.Any(access => access.IsStore);
        if (loads || stores)
        {
            // A refill of the TLB loads on a store's behalf, and S32C1I does both.
            return cause switch
            {
                ExceptionCause.LoadProhibited when !loads => null,
                ExceptionCause.StoreProhibited when !stores => null,
                _ => true,
            };
        }

        // A refill in the exception's own handler leaves its cause behind, and a bus may report an error late.
        bool mayBeAnothers = cause is ExceptionCause.LoadStoreTlbMiss or ExceptionCause.BusAddressError
            || (cause == ExceptionCause.BusDataError && MayFollowStore(fault));
        return mayBeAnothers || instruction.MayAccessMore || IsSystem(instruction) ? null : false;
    }

    private bool MayFollowStore(Fault fault)
    {
        uint pc = fault.Pc;
        FunctionWalk? walk = WalkAround(pc);
        for (uint length = 2; length <= InstructionDecoder.MaxLength; length++)
        {
            if (MayPrecede(walk, pc, length) is not null && Decode(pc - length) is var before
                && (before is null || before.MayAccessMore
                    || before.Accesses.Any(access => access.IsStore && fault.MayComeFrom(access))))
            {
                return true;
            }
        }

        return false;
    }

    private bool MayFollowBundle(FunctionWalk walk, uint pc)
    {
        for (uint length = CallLength; length <= InstructionDecoder.MaxLength; length++)
        {
            if (MayPrecede(walk, pc, length) is byte first && InstructionDecoder.StartsBundle(first))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The first byte of an instruction of this length that may end at <paramref name="pc"/>.</summary>
    private byte? MayPrecede(FunctionWalk? walk, uint pc, uint length)
    {
        Span<byte> first = stackalloc byte[1];
        return walk?.StartsInstruction(pc - length) != false && symbols.Image.Read(pc - length, first) == 1
            && (InstructionDecoder.LengthOf(first[0], family) ?? (int)length) == length
            ? first[0]
            : null;
    }

    private Instruction? Decode(uint address) => InstructionDecoder.Decode(symbols.Image, address, family);

    private FunctionWalk? WalkAround(uint address) =>
        (symbols as IBareCode)?.FindFunction(address) is { } found ? _walks[(found.Start, found.Size)]
        : symbols.FindSymbol(address) is { IsFunction: true } symbol && IsCompiled(symbol)
            ? _walks[(symbol.Address, symbol.Size)]
        : null;

    /// <summary>Assembly can put data among its instructions, and return to where nothing called from.</summary>
    private bool IsCompiled(Symbol function) => function.Size > 0 && Decode(function.Address)?.IsEntry == true;

    private uint? InCode(uint address) => CacheAlias.InCode(address, symbols);
}
