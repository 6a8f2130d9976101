using DspExc.Formats.DumpFiles;
using DspExc.Readers.Collected;
using DspExc.Readers.Containers;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols.Loading;

namespace DspExc.Readers;

/// <summary>Takes an input apart, through compression, archives and joined dumps, and reads each part alone.</summary>
/// <param name="contents">Gets what is found.</param>
/// <param name="passesOver">Tells by its first bytes a member that is no input.</param>
internal sealed class Unpacker(InputContents contents, Func<ReadOnlyMemory<byte>, bool>? passesOver)
{
    /// <summary>About what a crash from a log takes in memory.</summary>
    private const int CrashSize = 8 << 10;

    /// <summary>One more than is read, so that the budget sees that there are too many.</summary>
    private const int MaxParts = UnpackBudget.MaxMembers + 1;

    private readonly UnpackBudget _budget = new();
    private HashSet<string>? _names;
    private List<(string Directory, CollectedManifest Manifest)>? _collections;
    private DateTimeOffset? _written;

    public void Read(Stream input)
    {
        Read(input, contents.Name, depth: 0);
        if (_names is not null && _budget.Problem is string limit)
        {
            Lose(contents.Name, limit);
        }

        _collections?.ForEach(found => CollectedStory.Join(contents, found.Directory, found.Manifest));
    }

    private void Read(Stream source, string name, int depth)
    {
        bool isWholeFile = source.CanSeek && source.Position == 0;
        var input = new PeekStream(source);
        ReadOnlyMemory<byte> head = input.Peek(InputReader.HeadSize);
        string? compression = Compression.Of(head.Span);
        if (compression is null && !Archive.IsZip(head.Span) && !Archive.IsTar(head.Span))
        {
            ReadPlain(input, head, name);
        }
        else if (depth == UnpackBudget.MaxDepth)
        {
            throw new DspExcException(
                $"{name} is packed over {UnpackBudget.MaxDepth} layers deep, the limit; unpack it");
        }
        else if (compression is not null)
        {
            using var unpacked = UnpackStream.OfFile(compression, input, _budget);
            ReadUnpacked(unpacked, name, depth + 1);
        }
        else
        {
            ReadArchive(input, isWholeFile ? source : null, name, depth + 1);
        }
    }

    private void ReadUnpacked(UnpackStream unpacked, string name, int depth)
    {
        int members = contents.Members.Count;
        try
        {
            Read(unpacked, name, depth);
        }
        catch (DspExcException failure) when (unpacked.Problem is not null)
        {
            string remedy = unpacked.IsUnsupported || unpacked.Problem == _budget.Problem ? ""
                : ", with no crash before that; copy it again";
            throw new DspExcException($"{name}: {unpacked.Problem}{remedy}", failure);
        }

        if (unpacked.Problem is not string problem)
        {
            return;
        }

        if (contents.Members.Count == members + 1 && contents.Members[^1].Name == name)
        {
            contents.Members[^1].Data.MarkIncomplete(problem);
        }
        else if (problem != _budget.Problem)
        {
            // A damaged ELF would give wrong names.
            contents.Elfs.RemoveAll(elf => elf.Path == name);
            Lose(name, problem);
        }
    }

    private void ReadArchive(PeekStream input, Stream? file, string name, int depth)
    {
        _names ??= [];
        string? problem = Archive.IsZip(input.Peek(4).Span)
            ? Archive.VisitZip(file ?? new MemoryStream(Hold(input, name).ToArray()), _budget, Visit)
            : Archive.VisitTar(input, _budget, Visit);
        if (problem is not null && _budget.Problem is null)
        {
            Lose(name, problem);
        }

        void Visit(ArchiveMember member) => ReadMember(member, name, depth);
    }

    private void ReadMember(ArchiveMember member, string archive, int depth)
    {
        const int MaxName = 1024;
        string path = member.Name.StartsWith("./", StringComparison.Ordinal) ? member.Name[2..] : member.Name;
        string name = $"{archive}/{path[..Math.Min(path.Length, MaxName)].Replace('\\', '/').TrimStart('/')}";

        // macOS packs each file's attributes as a file of their own.
        if (name.AsSpan(name.LastIndexOf('/')).StartsWith("/._"))
        {
            return;
        }

        name = _names!.Add(name) ? name : $"{name}#{contents.Members.Count + contents.Unread.Count + 1}";
        _written = member.Written;
        if (member.Content is null)
        {
            Lose(name, member.Refusal!);
            return;
        }

        try
        {
            ReadUnpacked(member.Content, name, depth);
        }
        catch (DspExcException failure)
        {
            contents.Unread.Add(new(name, failure, IsLoss: member.Content.Problem is not null));
        }
    }

    private void ReadPlain(PeekStream input, ReadOnlyMemory<byte> head, string name)
    {
        bool isMember = _names is not null;
        if (Compression.UnsupportedOf(head.Span) is string format)
        {
            throw new DspExcException($"{name} is packed as {format}, which dspexc does not open; unpack it first");
        }

        if (isMember && name.EndsWith("/" + CollectedManifest.FileName, StringComparison.Ordinal))
        {
            (_collections ??= [])
                .Add((name[..^CollectedManifest.FileName.Length], CollectedManifest.Parse(head, name)));
        }
        else if (isMember && InputReader.IsProgram(head.Span))
        {
            // Byte 18 is the low one of the machine. Programs of other processors are passed over.
            const byte Xtensa = 94;
            if (head.Span is { Length: > 18 } header && header[18] == Xtensa)
            {
                contents.Elfs.Add(new ElfSymbols(Hold(input, name), name));
            }
        }
        else if (DumpReader.Recognises(head.Span))
        {
            ReadParts(DumpFileReader.Split(Hold(input, name), MaxParts), name, (dump, part) =>
                new(part, DumpReader.ReadOne(dump, out uint? boot)) { Boot = boot });
        }
        else if (InputReader.HasSignature(head.Span))
        {
            ReadParts(JoinedFiles.Split(Hold(input, name), MaxParts), name, (dump, part) =>
                new(part, InputReader.ReadPlain(dump, part)));
        }
        else if (!isMember || passesOver?.Invoke(head) != true)
        {
            CrashData data = InputReader.ReadPlain(input, head, name);
            _budget.Hold((data.Crashes.Count + data.Timeouts.Count) * (long)CrashSize
                + (data.Crashes.Count > 0 ? input.Held : 0));
            contents.Members.Add(new(name, data) { Written = _written });
        }
    }

    private void ReadParts(
        List<ReadOnlyMemory<byte>> dumps, string name, Func<ReadOnlyMemory<byte>, string, InputMember> read)
    {
        for (int index = 0; index < dumps.Count; index++)
        {
            string part = dumps.Count == 1 ? name : $"{name}#{index + 1}";
            if (dumps.Count > 1 && !_budget.AddMember())
            {
                _names ??= [];
                return;
            }

            try
            {
                contents.Members.Add(read(dumps[index], part) with { Written = _written });
            }
            catch (DspExcException failure) when (dumps.Count > 1)
            {
                Lose(part, failure.Message);
            }
        }
    }

    private ReadOnlyMemory<byte> Hold(PeekStream input, string name)
    {
        ReadOnlyMemory<byte> bytes = InputReader.Whole(input, name);
        _budget.Hold(bytes.Length);
        return bytes;
    }

    private void Lose(string name, string problem) =>
        contents.Unread.Add(new(name, new DspExcException($"{name}: {problem}"), IsLoss: true));
}
