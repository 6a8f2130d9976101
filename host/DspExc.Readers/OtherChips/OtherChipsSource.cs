using DspExc.Readers.Recognition;
using DspExc.Readers.Text;

namespace DspExc.Readers.OtherChips;

/// <summary>Crashes that are recognised only to say what they are, so that their log is not called clean.</summary>
internal static class OtherChipsSource
{
    public static CrashSource Create() => new("an ESP8266 or ath10k log, but only to name it")
    {
        Logs = [new(["epc1=0x", ">>>stack>>>", "rst cause:4", "ware crashed!"], findings => new Parser(findings))],
    };

    private sealed class Parser(LogFindings findings) : ILogParser
    {
        private const string Esp8266 =
            "this log holds a crash of an ESP8266, which dspexc does not read; use the ESP Exception Decoder";

        private const string BootRom = "this log holds a fatal exception as the ROM of an ESP8266 or ESP32 prints it, "
            + "which dspexc does not read; give its epc1 to addr2line";

        private const string Decoder = "this log holds the ESP Exception Decoder's output, which dspexc does not read; "
            + "give it the console log of an ESP32 instead";

        private const string Ath10k = "this log holds a crash of ath10k Wi-Fi firmware, which dspexc does not read; "
            + "report it to the ath10k driver's maintainers";

        public bool TryRead(ref Cursor cursor)
        {
            Cursor at = cursor;
            string? refusal = cursor.Current switch
            {
                'e' when at.Take("epc1=") && at.TakeWord(",", "epc2") is not null =>
                    at.Take("epc2=") ? Esp8266 : at.Take(", epc2=") ? BootRom : null,
                's' when at.Before.EndsWith(">>>") && at.Take("stack>>>") => Esp8266,
                'S' when at.Take("Soft WDT reset") => Esp8266,
                'U' when at.Take("User exception (panic/abort/assert)") => Esp8266,
                'c' when at.TakeAny("ctx: cont", "ctx: sys") >= 0 && at.Take("sp: 3f") => Esp8266,
                'D' when at.Take("Decoding stack results") => Decoder,
                'r' when at.Take("rst cause:4, boot mode") => Esp8266,
                'f' when at.TakeAny("firmware crashed!", "firmware register dump") >= 0
                    && cursor.Before.Contains("ath10k", StringComparison.Ordinal) => Ath10k,
                _ => null,
            };
            if (refusal is not null)
            {
                (findings.Unsupported, cursor) = (refusal, at);
            }

            return refusal is not null;
        }

        public void Close()
        {
            // Each refusal is handed over as it is found.
        }
    }
}
