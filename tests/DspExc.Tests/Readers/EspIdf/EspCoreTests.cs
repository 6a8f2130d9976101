using System.Text;
using DspExc.Readers.EspIdf;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Tests.Symbols;
using static DspExc.Tests.Readers.EspIdf.EspCoreBuilder;

namespace DspExc.Tests.Readers.EspIdf;

[TestClass]
public sealed class EspCoreTests
{
    private const string Start = "================= CORE DUMP START =================";
    private const string End = "================= CORE DUMP END =================";

    [TestMethod]
    public void Every_wrapping_gives_the_same_tasks_and_cause()
    {
        List<string> lines = InBase64(InFlash(Core()));
        string console = string.Join(
            "\r\n", ["I (31) boot: ok", Start, .. lines[..9], "W (40) wifi: late", .. lines[9..], End, "Done"]);
        byte[][] files =
        [
            Core(),
            .. Enumerable.Range(0, 5).Select(minor => InFlash(Core(), minor)),
            [.. InFlash(Core()), .. Enumerable.Repeat((byte)0xFF, 4096)],
            Text(lines),
            Text([Convert.ToBase64String(Core())]),
            Text([Convert.ToBase64String(InFlash(Core()), Base64FormattingOptions.InsertLineBreaks)]),
            Text([console]),
            [.. Encoding.UTF8.Preamble, .. Text(["", .. lines])],
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(console)],
        ];

        foreach (CrashData data in files.Select(Read))
        {
            Crash crash = data.Crashes.Single();
            Assert.IsTrue(data.Complete, string.Join('\n', data.Warnings));
            Assert.AreEqual(("esp-idf-core", "1b43c5e74"), (data.Format, data.BuildId));
            Assert.AreEqual("IDLE0 main", string.Join(' ', data.Threads.Select(thread => thread.Name)));
            Assert.AreSame(data.Threads[1], crash.Context);
            Assert.AreEqual((CrashKind.Exception, 28u, 0x18u), (crash.Kind, crash.ExcCause, crash.ExcVaddr));
            Assert.AreEqual(new StackBounds(Main + 0x1800, StackSize), crash.Context.Stack);
            Assert.AreEqual(Main + 0x17C0, crash.Context.Registers!.A(1));
            Assert.AreEqual(0x4008_4013u, crash.Context.Registers.Find("epc1"));
            Assert.IsNull(crash.Context.Registers.WindowBase);
        }
    }

    [TestMethod]
    public void A_hash_of_zeros_names_no_build()
    {
        byte[] core = Core();
        "000000000"u8.CopyTo(core.AsSpan(core.AsSpan().IndexOf("1b43c5e74"u8)));

        Assert.IsNull(Read(core).BuildId);
    }

    [TestMethod]
    public void Backtrace_in_zephyr_s_form_does_not_hide_the_core_after_it()
    {
        const string Backtrace = "Backtrace:0x400d1001:0x3ffb17c00x400d2002:0x3ffb17e0 0x400d3003:0x3ffb1800";

        CrashData data = Facts.Read(Text([Backtrace, "", Start, .. InBase64(InFlash(Core())), End]));

        Assert.AreEqual(("esp-idf-core", 28u), (data.Format, data.Crashes.Single().ExcCause));
    }

    [TestMethod]
    [DataRow(29u)]
    [DataRow(0u)]
    public void Abort_without_a_note_is_found_by_its_message_on_the_stack(uint cause)
    {
        Crash abort = Read(Core(cause, inA2: "abort() was called at PC 0x400d66b9 on core 1")).Crashes[0];
        Crash overflow =
            Read(Core(cause, inA2: "***ERROR*** A stack overflow in task main has been detected.")).Crashes[0];
        Crash fault = Read(Core(cause, inA2: "any other text")).Crashes[0];

        Assert.AreEqual((CrashKind.Panic, 1, null), (abort.Kind, abort.Core!.Value, abort.ExcCause));
        Assert.AreEqual(RtosReason.StackCheck, overflow.Reason);
        Assert.AreEqual((CrashKind.Exception, cause), (fault.Kind, fault.ExcCause));
    }

    [TestMethod]
    public void Deliberate_stop_is_not_shown_as_the_fault_that_ends_it()
    {
        Crash abort = Read(Core(29, "abort() was called at PC 0x400d66b9 on core 1")).Crashes[0];
        Crash assertion = Read(Core(29, "assert failed: void f(int) main.c:14 (n > g(2))")).Crashes[0];
        Crash watchdog = Read(Core(70)).Crashes[0];

        Assert.AreEqual((CrashKind.Panic, 1, null), (abort.Kind, abort.Core!.Value, abort.ExcCause));
        Assert.AreEqual(CrashKind.Assert, assertion.Kind);
        Assert.AreEqual(new PanicInfo { File = "main.c", Line = 14, Condition = "n > g(2)" }, assertion.Panic);
        Assert.AreEqual((CrashKind.Hang, 1), (watchdog.Kind, watchdog.Core!.Value));
        Assert.IsNull(Read(Core(0xFFFF)).Crashes[0].ExcCause);
    }

    [TestMethod]
    [DataRow(2)]
    [DataRow(3)]
    public void Wrong_checksum_is_a_warning(int minor)
    {
        byte[] flash = InFlash(Core(), minor);
        flash[1700] ^= 1;

        CrashData data = Read(flash);

        Assert.IsFalse(data.Complete);
        Assert.Contains("checksum", data.Warnings.Single());
    }

    [TestMethod]
    public void Nothing_after_a_garbled_line_is_believed()
    {
        List<string> lines = InBase64(InFlash(Core()));
        lines[36] = lines[36][1..];

        CrashData data = Read(Text(lines));

        Assert.StartsWith($"only {36 * 47} of", data.Warnings[0]);
        Assert.AreEqual("IDLE0, task 0x3ffb0000", string.Join(", ", data.Threads.Select(thread => thread.Name)));
        Assert.IsNull(data.Threads[1].Memory.ReadWord(Main));
    }

    [TestMethod]
    public void Core_without_known_notes_still_gives_its_threads()
    {
        CrashData data = Facts.Read(Core(espNotes: false));

        Assert.AreEqual(("elf-core", 2, null), (data.Format, data.Threads.Count, data.Crashes[0].ExcCause));
    }

    [TestMethod]
    public void What_cannot_be_read_is_refused_with_the_reason()
    {
        byte[] riscv = Core();
        riscv[18] = 243;
        byte[] program = Core();
        program[16] = 2;
        (byte[] File, string Reason)[] cases =
        [
            (InFlash(riscv), "Xtensa"),
            (program, "--elf"),
            (Core()[..300], "cut short"),
            ([.. Words(4000, 3, 6, 340), .. new byte[64]], "binary format"),
            (Text([Start, .. InBase64(InFlash(Core()))[2..]]), "start of the ESP-IDF core dump"),
        ];

        foreach ((byte[] file, string reason) in cases)
        {
            Assert.Contains(reason, Assert.ThrowsExactly<DspExcException>(() => Read(file)).Message);
        }

        Assert.IsFalse(EspCore.Recognises("an ordinary log\nAAAA\n"u8));
        Assert.IsFalse(EspCore.Recognises(new byte[4096]));
    }

    [TestMethod]
    public void Damage_never_throws_in_any_wrapping()
    {
        byte[] core = Core(29, "assert failed: f main.c:14 (n)");
        foreach (byte[] file in (byte[][])[core, InFlash(core), Text([Start, .. InBase64(InFlash(core)), End])])
        {
            Mutation.Run(file, [0..300, 0.., ^300..], 1000, bytes =>
            {
                EspCore.Recognises(bytes);
                EspCore.Read(bytes);
            });
        }
    }

    private static byte[] Text(IEnumerable<string> lines) => Encoding.ASCII.GetBytes(string.Join('\n', lines));

    private static CrashData Read(byte[] file)
    {
        Assert.IsTrue(EspCore.Recognises(file.AsSpan(0, Math.Min(file.Length, 256))));
        return EspCore.Read(file)!;
    }
}
