namespace DspExc.Symbols.Xtensa;

/// <summary>Values of EXCCAUSE.</summary>
internal static class ExceptionCause
{
    public const uint IllegalInstruction = 0;
    public const uint Syscall = 1;
    public const uint Level1Interrupt = 4;
    public const uint Alloca = 5;
    public const uint DivideByZero = 6;
    public const uint Privileged = 8;
    public const uint Unaligned = 9;
    public const uint BusDataError = 13;
    public const uint BusAddressError = 15;
    public const uint LoadStoreTlbMiss = 24;
    public const uint LoadProhibited = 28;
    public const uint StoreProhibited = 29;
    public const uint SoftwarePanic = 63;

    public static bool IsFetch(uint cause) => cause is 2 or 12 or 14 or 16 or 17 or 18 or 20;

    public static bool IsLoadOrStore(uint cause) => cause is 3 or 9 or 13 or 15 or 24 or 25 or 26 or 28 or 29;

    /// <summary>Any other cause leaves EXCVADDR as an earlier exception set it.</summary>
    public static bool SetsAddress(uint cause) => IsFetch(cause) || IsLoadOrStore(cause);

    public static bool IsCoprocessorDisabled(uint cause) => cause is >= 32 and <= 39;

    /// <summary>The ISA's name; null for a reserved value.</summary>
    public static string? Name(uint cause) => cause switch
    {
        0 => "IllegalInstruction",
        1 => "Syscall",
        2 => "InstructionFetchError",
        3 => "LoadStoreError",
        4 => "Level1Interrupt",
        5 => "Alloca",
        6 => "IntegerDivideByZero",
        7 => "PCValueError",
        8 => "Privileged",
        9 => "LoadStoreAlignment",
        10 => "ExternalRegisterPrivilege",
        11 => "ExclusiveError",
        12 => "InstrPIFDataError",
        13 => "LoadStorePIFDataError",
        14 => "InstrPIFAddrError",
        15 => "LoadStorePIFAddrError",
        16 => "InstTLBMiss",
        17 => "InstTLBMultiHit",
        18 => "InstFetchPrivilege",
        20 => "InstFetchProhibited",
        24 => "LoadStoreTLBMiss",
        25 => "LoadStoreTLBMultiHit",
        26 => "LoadStorePrivilege",
        28 => "LoadProhibited",
        29 => "StoreProhibited",
        >= 32 and <= 39 => $"Coprocessor{cause - 32}Disabled",
        SoftwarePanic => "SoftwarePanic",
        _ => null,
    };
}
