using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Readers.Ipc;
using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>Reads the time-out from the words in which our driver says why it saved a dump.</summary>
internal static partial class DriverTrigger
{
    public static IEnumerable<HostTimeout> TimeoutsIn(string? trigger)
    {
        if (trigger?.Contains("request 0x", StringComparison.Ordinal) != true
            || LateRequest().Match(trigger) is not { Success: true } late)
        {
            return [];
        }

        IpcRequest request = Ipc4Header.Decode(Word("primary")!.Value, Word("extension"));
        double? waited = double.TryParse(late.Groups["ms"].ValueSpan, CultureInfo.InvariantCulture, out double ms)
            ? ms
            : null;
        return [new HostTimeout(TimeoutKind.Request) { Request = request, Milliseconds = waited }];

        uint? Word(string name) => late.Groups[name].Success ? Convert.ToUInt32(late.Groups[name].Value, 16) : null;
    }

    [GeneratedRegex(@"request 0x(?<primary>[0-9a-f]{8})(?:\|0x(?<extension>[0-9a-f]{8}))? "
        + @"(?:timed out|got no reply in (?<ms>[0-9]{1,9})\S* ms)")]
    private static partial Regex LateRequest();
}
