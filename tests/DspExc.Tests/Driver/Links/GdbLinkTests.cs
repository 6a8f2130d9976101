using System.Runtime.InteropServices;
using System.Text;
using DspExc.Driver;
using DspExc.Driver.Links.Gdb;
using static DspExc.Tests.Driver.Links.MockGdbServer;

namespace DspExc.Tests.Driver.Links;

/// <summary>What servers do that QEMU's stub does not.</summary>
[TestClass]
public sealed class GdbLinkTests
{
    [TestMethod]
    [DataRow("PacketSize=44", 32)]
    [DataRow("qXfer:features:read+;PacketSize=1000", 2044)]
    [DataRow("PacketSize=ffffffff", 4092)]
    [DataRow("PacketSize=0", 12)]
    [DataRow("", 124)]
    public async Task Reads_are_split_so_that_each_reply_fits_the_servers_packet(string features, int longest)
    {
        await using var server = new MockGdbServer { Features = features };
        await using GdbLink link = await OpenAsync(server);

        Assert.AreEqual(server.Hex(8, 6000), await ReadAsync(link, 8, 6000));
        Assert.AreEqual(longest, Reads(server).Max(command => Convert.ToInt32(command.Split(',')[1], 16)));
    }

    [TestMethod]
    [DataRow("0* 1*!2*\"0", "0000111112222220", DisplayName = "runs")]
    [DataRow("E1020304AABBCCDD", "e1020304aabbccdd", DisplayName = "data that starts like an error")]
    public async Task Replies_are_decoded(string reply, string bytes)
    {
        await using var server = new MockGdbServer { Script = OnRead("+" + Packet(reply)) };
        await using GdbLink link = await OpenAsync(server);

        Assert.AreEqual(bytes, await ReadAsync(link, 0, 8));
    }

    [TestMethod]
    public async Task A_reply_that_is_short_is_continued_from_its_last_whole_word()
    {
        await using var server = new MockGdbServer();
        server.Script = OnRead("+" + Packet(server.Hex(0, 10)));
        await using GdbLink link = await OpenAsync(server);

        Assert.AreEqual(server.Hex(0, 64), await ReadAsync(link, 0, 64));
        CollectionAssert.AreEqual(new[] { "mbe000000,40", "mbe000008,38" }, Reads(server));
    }

    [TestMethod]
    public async Task Console_output_notifications_stop_reports_and_noise_are_not_taken_for_a_reply()
    {
        await using var server = new MockGdbServer();
        string chatter = Packet("O68692b2d0a") + Packet("O") + Packet("oocd_keepalive:-1", '%') + "\r\n$cut";
        server.Script = OnRead($"+{chatter}{Packet("S05")}{Packet(server.Hex(0, 16))}");
        await using GdbLink link = await OpenAsync(server);

        Assert.AreEqual(server.Hex(0, 16), await ReadAsync(link, 0, 16));
        Assert.ContainsSingle(Reads(server));
    }

    [TestMethod]
    public async Task Damaged_packets_are_sent_again_in_both_directions()
    {
        await using var server = new MockGdbServer();
        Queue<string> answers = new(["-", "-", "+$00000000#00", Packet("*00000"), Packet(server.Hex(0, 4))]);
        server.Script = command => command is ['m' or '-', ..] ? answers.Dequeue() : null;
        await using GdbLink link = await OpenAsync(server);

        Assert.AreEqual(server.Hex(0, 4), await ReadAsync(link, 0, 4));
        Assert.AreEqual((3, 2), (Reads(server).Length, server.Received.Count(command => command == "-")));
    }

    [TestMethod]
    public async Task Acknowledgements_end_when_the_server_offers_that()
    {
        await using var server = new MockGdbServer { Features = "PacketSize=4000;QStartNoAckMode+" };
        await using (GdbLink link = await OpenAsync(server))
        {
            await link.WriteAsync(4, 0x1122_3344, default);
            Assert.AreEqual("44332211", await ReadAsync(link, 4, 4));
            server.Script = OnRead("$00000000#00");
            Assert.Contains("arrive damaged", (await FailAsync(link)).Message);
        }

        Assert.DoesNotContain(
            "+", server.Received.SkipWhile(command => command != "c").TakeWhile(c => c != "qSupported"));
        await Wait.UntilAsync(() => server.IsRunning, "the target ran on");
    }

    [TestMethod]
    [DataRow("+$E0E#ba", "did not read 0xbe000000: it replied 'E0E'")]
    [DataRow("+$E.no way#c1", "it replied 'E.no way'")]
    [DataRow("+$#00", "it replied ''")]
    [DataRow("+$0000000000000000#00", "did not read")]
    [DataRow("+$W00#b7", "its target has ended")]
    [DataRow("------", "arrive damaged")]
    [DataRow("flood", "over 64 KiB")]
    [DataRow(HangUp, "the GDB server at 127.0.0.1")]
    public async Task A_failed_access_names_its_cause_and_the_next_one_works(string answer, string cause)
    {
        await using var server = new MockGdbServer
        {
            Script = OnRead(answer == "flood" ? "+$" + new string('0', 70_000) : answer),
        };
        await using GdbLink link = await OpenAsync(server);

        DspLinkException failure = await FailAsync(link);

        Assert.Contains(cause, failure.Message);
        Assert.IsFalse(failure.IsPermanent);
        Assert.AreEqual(server.Hex(0, 4), await ReadAsync(link, 0, 4));
        await Wait.UntilAsync(() => server.IsRunning, "the target ran on");
    }

    [TestMethod]
    public async Task A_refused_write_fails()
    {
        await using var server = new MockGdbServer { Script = c => c[0] == 'M' ? "+" + Packet("E01") : null };
        await using GdbLink link = await OpenAsync(server);

        var failure = await Assert.ThrowsAsync<DspLinkException>(async () => await link.WriteAsync(8, 1, default));
        Assert.Contains("did not write 0xbe000008", failure.Message);
    }

    [TestMethod]
    public async Task A_server_that_is_silent_or_only_chatters_is_given_up_with_the_target_running()
    {
        await using var server = new MockGdbServer { Script = c => c is "qSupported" or "+" ? Packet("O2e") : null };

        var failure = await Assert.ThrowsAsync<DspLinkException>(
            () => GdbLink.OpenAsync(server.Options with { ReplyLimit = TimeSpan.FromSeconds(2) }, default));

        Assert.Contains("does not answer", failure.Message);
        await Wait.UntilAsync(() => server.Received.Contains("c"), "the target was resumed");
    }

    [TestMethod]
    public async Task The_reply_to_a_cancelled_read_is_not_taken_for_the_next()
    {
        await using var server = new MockGdbServer();
        await using GdbLink link = await OpenAsync(server);
        using var cancel = new CancellationTokenSource();
        server.Script = command =>
        {
            if (command == "mbe000000,4")
            {
                _ = cancel.CancelAsync();
                return "+";
            }

            return command == "mbe000004,4" && server.Received.Count(c => c == "qSupported") == 1
                ? Packet(server.Hex(0, 4))
                : null;
        };

        await Assert.ThrowsAsync<OperationCanceledException>(
            async () => await link.ReadAsync(0, new uint[1], cancel.Token));
        Assert.AreEqual(server.Hex(4, 4), await ReadAsync(link, 4, 4));
    }

    [TestMethod]
    public async Task A_target_that_runs_at_attach_is_halted_for_reads_and_resumed_between_polls()
    {
        await using var server = new MockGdbServer { HaltsOnAttach = false };
        await using GdbLink link = await OpenAsync(server);

        Assert.AreEqual(server.Hex(0, 4), await ReadAsync(link, 0, 4));
        Assert.AreEqual(server.Hex(0, 4), await ReadAsync(link, 0, 4));

        string[] poll = ["c", Interrupt, "mbe000000,4"];
        string[] expected = ["qSupported", .. poll, .. poll];
        CollectionAssert.AreEqual(expected, server.Received.Where(c => c != "+").Take(expected.Length).ToArray());
    }

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public async Task A_target_that_stops_by_itself_gets_no_interrupt_and_is_resumed(bool isRead)
    {
        await using var server = new MockGdbServer();
        string? breakpoint = $"+{Packet("O0a")}{Packet("T05")}";
        server.Script = command => command == "c" ? Interlocked.Exchange(ref breakpoint, null) : null;
        await using (GdbLink link = await OpenAsync(server))
        {
            if (isRead)
            {
                Assert.AreEqual(server.Hex(0, 4), await ReadAsync(link, 0, 4));
            }
        }

        await Wait.UntilAsync(() => server.IsRunning, "the target ran on");
        Assert.DoesNotContain(Interrupt, server.Received);
    }

    [TestMethod]
    public async Task With_halt_no_the_target_is_never_stopped()
    {
        await using var server = new MockGdbServer { HaltsOnAttach = false, ReadsWhileRunning = true };
        await using (GdbLink link = await GdbLink.OpenAsync(server.Options with { Halts = false }, default))
        {
            await link.WriteAsync(0, 1, default);
            Assert.AreEqual("01000000", await ReadAsync(link, 0, 4));
        }

        CollectionAssert.AreEqual(
            new[] { "qSupported", "Mbe000000,4:01000000", "mbe000000,4" },
            server.Received.Where(c => c != "+").ToArray());
    }

    [TestMethod]
    public async Task A_reset_runs_the_monitor_command_and_a_refusal_says_so()
    {
        await using var server = new MockGdbServer();
        await using GdbLink link = await GdbLink.OpenAsync(server.Options with { ResetCommand = "reset run" }, default);

        var failure = await Assert.ThrowsAsync<DspLinkException>(async () => await link.TryResetAsync(default));
        Assert.Contains("did not run 'reset run'", failure.Message);

        server.Script = command => command == "qRcmd,72657365742072756e" ? $"+{Packet("O0a")}{Packet("OK")}" : null;
        Assert.IsTrue(await link.TryResetAsync(default));
        Assert.IsTrue(server.IsRunning);
    }

    [TestMethod]
    public void Tokens_are_the_same_wherever_the_input_is_cut()
    {
        byte[] input = Encoding.ASCII.GetBytes($"x+{Packet("a*!")}{Packet("n:-", '%')}-$bad#zz$cut{Packet("OK")}");
        for (int cut = 0; cut <= input.Length; cut++)
        {
            List<string> tokens = [];
            int start = 0;
            foreach (int end in new[] { cut, input.Length })
            {
                for (GdbToken token = GdbToken.Ack; token != GdbToken.None;)
                {
                    token = GdbPacket.Take(input.AsSpan(start..end), out int consumed, out string body);
                    start += consumed;
                    tokens.AddRange(token == GdbToken.None ? [] : [$"{token}{body}"]);
                }
            }

            Assert.AreEqual("Ack Packetaaaaa Nak Damaged PacketOK", string.Join(' ', tokens), $"cut at {cut}");
        }
    }

    private static Task<GdbLink> OpenAsync(MockGdbServer server) => GdbLink.OpenAsync(server.Options, default);

    private static string[] Reads(MockGdbServer server) => [.. server.Received.Where(command => command[0] == 'm')];

    /// <summary>A script that answers the first read so.</summary>
    private static Func<string, string?> OnRead(string? answer) =>
        command => command[0] == 'm' ? Interlocked.Exchange(ref answer, null) : null;

    private static Task<DspLinkException> FailAsync(GdbLink link) =>
        Assert.ThrowsAsync<DspLinkException>(() => ReadAsync(link, 0, 4));

    private static async Task<string> ReadAsync(GdbLink link, uint offset, int bytes)
    {
        uint[] words = new uint[bytes / 4];
        await link.ReadAsync(offset, words, default);
        return Convert.ToHexStringLower(MemoryMarshal.AsBytes(words.AsSpan()));
    }
}
