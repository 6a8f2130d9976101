using DspExc.Formats.DumpFiles;
using DspExc.Formats.Generated;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using Kaitai;

namespace DspExc.Readers.Recorder;

/// <summary>Reads a <c>.dspdump</c> file. Damage thins the result, which says so; it never stops the reading.</summary>
internal sealed class DumpReader
{
    public const string Format = "dspdump";

    private const int MaxRegisterCopies = 64;

    private readonly Capture capture = new(Format);
    private readonly FifoAssembler?[] fifos = new FifoAssembler?[WindowLayout.MaxCores];
    private byte[] storage = [];
    private uint frames;
    private bool damaged;
    private bool ended;

    public static bool Recognises(ReadOnlySpan<byte> head) => DumpFileReader.Recognises(head);

    /// <exception cref="DspExcException">The file is of a later major version.</exception>
    public static CrashData Read(ReadOnlyMemory<byte> file)
    {
        var reader = new DumpReader();
        foreach (FileFrame frame in DumpFileReader.Read(file))
        {
            reader.Add(frame);
        }

        Array.ForEach(reader.fifos, fifo => fifo?.Finish());
        if (!reader.ended)
        {
            reader.capture.Lose($"the file ends at byte {file.Length} without the host's closing note: "
                + "the host was stopped, or the file is cut short or damaged there");
        }

        return StoredCrashes.Apply(reader.capture.Finish(), reader.storage);
    }

    /// <summary>Where a frame is damaged and what it held; null when it is not, or is only cut short.</summary>
    public static string? DescribeDamage(FileFrame frame)
    {
        string place = $"bytes {frame.Offset} to {frame.Offset + frame.Size - 1} of the file";
        string content = frame.Type switch
        {
            FrameType.FwRegisters => "a copy of the FW registers",
            FrameType.ControlBlock => $"the control block of core {frame.Core}",
            FrameType.Fifo => $"log entries or dump data of core {frame.Core}",
            FrameType.Storage => "what survived a reset",
            _ => "a note of the host's",
        };
        return frame.Health switch
        {
            FrameHealth.Unreadable when frame is { Offset: 0, Size: DumpFormat.HeaderSize } =>
                "the file's header is damaged; nothing else is lost by that",
            FrameHealth.Unreadable => $"{place} are unreadable",
            FrameHealth.Mended => $"the frame at byte {frame.Offset} of the file has a damaged head; its data is good",
            FrameHealth.BadPayload => $"{place} fail their check; they hold {content}",
            _ => null,
        };
    }

    private static DateTimeOffset? TimeOf(DumpNote note) =>
        note.UnixMicroseconds > 0 && note.UnixMicroseconds / 1_000_000 < DateTimeOffset.MaxValue.ToUnixTimeSeconds()
            ? DateTimeOffset.UnixEpoch.AddTicks(note.UnixMicroseconds * TimeSpan.TicksPerMicrosecond)
            : null;

    private void Add(FileFrame frame)
    {
        if (DescribeDamage(frame) is string damage)
        {
            damaged = true;
            capture.Lose(damage);
        }

        ended &= frame.Health != FrameHealth.Cut;
        if (frame.Health != FrameHealth.Unreadable && frame.Core < WindowLayout.MaxCores)
        {
            AddContent(frame);
        }

        frames++;
    }

    private void AddContent(FileFrame frame)
    {
        switch (frame.Type)
        {
            case FrameType.FwRegisters when frame.Position < WindowLayout.FwRegistersSize:
                AddRegisters(frame);
                break;
            case FrameType.ControlBlock when frame.IsTrusted && frame.Payload.Length >= WindowLayout.ControlBlockSize:
                // All ones is a window without power.
                uint dropped = new ControlBlock(new KaitaiStream(frame.Payload.ToArray())).Dropped;
                ref uint most = ref capture.DroppedLogEntries[frame.Core];
                most = dropped == uint.MaxValue ? most : Math.Max(most, dropped);
                break;
            case FrameType.Fifo:
                long gap = (fifos[frame.Core] ??= new FifoAssembler(frame.Core, capture.AddItem)).Add(frame);
                if (gap > 0)
                {
                    capture.Lose($"core {frame.Core}: its stream lacks the {gap} bytes before byte {frame.Position}");
                }

                break;
            case FrameType.Storage when frame.Position + frame.Payload.Length <= DumpFormat.MaxStorageSize:
                Array.Resize(ref storage, Math.Max(storage.Length, (int)frame.Position + frame.Payload.Length));
                frame.Payload.CopyTo(storage.AsMemory((int)frame.Position));
                break;
            case >= FrameType.Trigger and <= FrameType.End when frame.IsTrusted && frame.ReadNote() is DumpNote note:
                AddNote(frame, note);
                break;
        }
    }

    private void AddRegisters(FileFrame frame)
    {
        List<RegisterCopy> copies = capture.Registers;
        if (copies.Count == 0 || frame.Position < copies[^1].End)
        {
            if (copies.Count == MaxRegisterCopies)
            {
                copies.RemoveAt(MaxRegisterCopies / 2);
            }

            copies.Add(new RegisterCopy());
        }

        copies[^1].Add((int)frame.Position, frame.Payload.Span, frame.IsTrusted);
    }

    private void AddNote(FileFrame frame, DumpNote note)
    {
        capture.Data.CapturedAt ??= TimeOf(note);
        switch (frame.Type)
        {
            case FrameType.Trigger:
                capture.Data.Trigger ??= note.Text;
                break;
            case FrameType.Notification:
                capture.NotifiedCore ??= frame.Core;
                break;
            case FrameType.Verdict:
                capture.Verdicts[frame.Core] = (CoreVerdict)note.Value switch
                {
                    CoreVerdict.Running => CoreStatus.Running,
                    CoreVerdict.Crashed => CoreStatus.Crashed,
                    CoreVerdict.Hung => CoreStatus.Hung,
                    CoreVerdict.NoAnswer => CoreStatus.NoAnswer,
                    _ => null,
                };
                break;
            case FrameType.Remark:
                capture.Note(note.Text);
                break;
            case FrameType.Problem:
                capture.Lose(note.Text);
                break;
            case FrameType.End:
                AddEnd(frame, note);
                break;
        }
    }

    private void AddEnd(FileFrame frame, DumpNote note)
    {
        ended = true;
        if (!damaged && frames < frame.Position)
        {
            capture.Lose($"the host wrote {frame.Position} frames, and the file has {frames}");
        }

        string? reason = (CaptureEnd)note.Value switch
        {
            CaptureEnd.Finished => null,
            CaptureEnd.TimedOut => "the host gave up waiting",
            CaptureEnd.Cancelled => "it was cancelled",
            CaptureEnd.DeviceLost => "the device was lost",
            CaptureEnd.LimitReached => "it reached a limit",
            _ => "it failed",
        };
        if (reason is not null)
        {
            capture.Lose($"capture ended early because {reason}{(note.Text.Length > 0 ? ": " : "")}{note.Text}");
        }
    }
}
