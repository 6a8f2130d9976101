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

    private readonly CrashDataBuilder _builder = new(Format);
    private readonly FifoAssembler?[] _fifos = new FifoAssembler?[WindowLayout.MaxCores];
    private byte[] _storage = [];
    private uint _frames;
    private bool _damaged;
    private bool _ended;

    public static bool Recognises(ReadOnlySpan<byte> head) => DumpFileReader.Recognises(head);

    /// <exception cref="DspExcException">The file is of a later major version, or holds several dumps.</exception>
    public static CrashData Read(ReadOnlyMemory<byte> file) => DumpFileReader.Split(file, 2).Count == 1
        ? ReadOne(file, out _)
        : throw new DspExcException("this file holds several dumps, which only show and triage tell apart; give one");

    /// <summary>Reads a part from <see cref="DumpFileReader.Split"/>, and gives the number of its boot.</summary>
    public static CrashData ReadOne(ReadOnlyMemory<byte> file, out uint? boot)
    {
        var reader = new DumpReader();
        foreach (FileFrame frame in DumpFileReader.Read(file))
        {
            reader.Add(frame);
        }

        Array.ForEach(reader._fifos, fifo => fifo?.Finish());
        if (!reader._ended)
        {
            reader._builder.Lose($"the file ends at byte {file.Length} without the host's closing note: "
                + "the host was stopped, or the file is cut short or damaged there");
        }

        boot = reader._builder.Registers.FirstOrDefault()?.ReadLayout(out _, out _)?.BootNumber;
        return StoredCrashes.Apply(reader._builder.Finish(), reader._storage);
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
            _damaged = true;
            _builder.Lose(damage);
        }

        _ended &= frame.Health != FrameHealth.Cut;
        if (frame.Health != FrameHealth.Unreadable && frame.Core < WindowLayout.MaxCores)
        {
            AddContent(frame);
        }

        _frames++;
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
                ref uint most = ref _builder.DroppedLogEntries[frame.Core];
                most = dropped == uint.MaxValue ? most : Math.Max(most, dropped);
                break;
            case FrameType.Fifo:
                long gap = (_fifos[frame.Core] ??= new FifoAssembler(frame.Core, _builder.AddItem)).Add(frame);
                if (gap > 0)
                {
                    _builder.Lose($"core {frame.Core}: its stream lacks the {gap} bytes before byte {frame.Position}");
                }

                break;
            case FrameType.Storage when frame.Position + frame.Payload.Length <= DumpFormat.MaxStorageSize:
                Array.Resize(ref _storage, Math.Max(_storage.Length, (int)frame.Position + frame.Payload.Length));
                frame.Payload.CopyTo(_storage.AsMemory((int)frame.Position));
                break;
            case >= FrameType.Trigger and <= FrameType.End when frame.IsTrusted && frame.ReadNote() is DumpNote note:
                AddNote(frame, note);
                break;
        }
    }

    private void AddRegisters(FileFrame frame)
    {
        List<RegisterCopy> copies = _builder.Registers;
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
        _builder.Data.CapturedAt ??= TimeOf(note);
        switch (frame.Type)
        {
            case FrameType.Trigger:
                _builder.Data.Trigger ??= note.Text;
                break;
            case FrameType.Notification:
                _builder.NotifiedCore ??= frame.Core;
                break;
            case FrameType.Verdict:
                _builder.Verdicts[frame.Core] = (CoreVerdict)note.Value switch
                {
                    CoreVerdict.Running => CoreStatus.Running,
                    CoreVerdict.Crashed => CoreStatus.Crashed,
                    CoreVerdict.Hung => CoreStatus.Hung,
                    CoreVerdict.NoAnswer => CoreStatus.NoAnswer,
                    _ => null,
                };
                break;
            case FrameType.Remark:
                _builder.Note(note.Text);
                break;
            case FrameType.Problem:
                _builder.Lose(note.Text);
                break;
            case FrameType.End:
                AddEnd(frame, note);
                break;
        }
    }

    private void AddEnd(FileFrame frame, DumpNote note)
    {
        _ended = true;
        if (!_damaged && _frames < frame.Position)
        {
            _builder.Lose($"the host wrote {frame.Position} frames, and the file has {_frames}");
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
            _builder.Lose($"capture ended early because {reason}{(note.Text.Length > 0 ? ": " : "")}{note.Text}");
        }
    }
}
