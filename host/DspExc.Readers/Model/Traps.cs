namespace DspExc.Readers.Model;

/// <summary>Ways in which other recorders mislead, shared by their text and binary forms.</summary>
internal static class Traps
{
    public const uint SoftwarePanic = 63;

    /// <summary>Zephyr's cause for an oops, which is also how an assertion ends in user mode.</summary>
    public const uint KernelOops = 64;

    public const string Ipc3Registers =
        "PS is that of SOF's dump routine, and some firmware versions never write SAR and INTENABLE";

    public const string StalePanicInfo =
        "a real exception does not write the panic's file and line, so these may be left from an earlier panic";

    private const uint Alloca = 5;

    public static string Missing(IEnumerable<string> parts) =>
        "cut off, damaged or not there, and left out: " + string.Join(", ", parts);

    public static IEnumerable<string> OfCause(Crash crash)
    {
        if (crash.PcIsStale)
        {
            string what = crash.ExcCause == SoftwarePanic ? "cause 63 is" : "this is";
            yield return $"{what} a software panic: EPC1 and EXCVADDR are stale and do not say where it was raised";
        }
        else if (crash.ExcCause == SoftwarePanic)
        {
            yield return "cause 63 is a software panic: the PC is in the panic routine, and the fault address is stale";
        }
        else if (crash.ExcCause == Alloca)
        {
            yield return "cause 5 (Alloca) is seldom the fault: the handler often raises it and so overwrites the "
                + "real cause; go by the PC and the firmware's log";
        }
    }

    /// <summary>Zephyr's coredump stores the last four saved registers a second time, as a12 to a15.</summary>
    public static uint?[] WithoutCopiedQuad(uint?[] ar, List<string> warnings)
    {
        if (ar.Length == 16 && ar[12] is not null
            && ar[12..].Zip(ar[8..12]).All(pair => pair.First is null || pair.First == pair.Second))
        {
            warnings.Add("Zephyr's coredump holds a copy of a8 to a11, or zeros, as a12 to a15; they are left out");
            return ar[..12];
        }

        return ar;
    }
}
