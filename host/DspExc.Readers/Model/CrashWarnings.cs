using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Model;

/// <summary>Warnings that the readers of other projects' crashes share.</summary>
internal static class CrashWarnings
{
    public static string Missing(IEnumerable<string> parts) =>
        "cut off, damaged or not there, and left out: " + string.Join(", ", parts);

    public static IEnumerable<string> OfCause(Crash crash)
    {
        if (crash.PcIsStale)
        {
            string what = crash.ExcCause == ExceptionCause.SoftwarePanic ? "cause 63 is" : "this is";
            yield return $"{what} a software panic: EPC1 and EXCVADDR are stale and do not say where it was raised";
        }
        else if (crash.ExcCause == ExceptionCause.SoftwarePanic)
        {
            yield return "cause 63 is a software panic: the PC is in the panic routine, and the fault address is stale";
        }
        else if (crash.ExcCause == ExceptionCause.Alloca)
        {
            yield return "cause 5 (Alloca) is seldom the fault: the handler often raises it and so overwrites the "
                + "real cause; go by the PC and the firmware's log";
        }
    }
}
