namespace DspExc.Symbols.Dwarf;

/// <summary>A unit's line program, run once. Sequences that end before any damage are kept.</summary>
internal sealed class LineTable
{
    private readonly DwarfUnit _unit;
    private readonly List<Row> _rows = [];

    // The rows of sequence n are those from starts[n] to starts[n + 1]; the last one marks its end.
    private readonly List<int> _starts = [0];
    private readonly AddressMap _sequences = new();

    public LineTable(DwarfUnit unit)
    {
        _unit = unit;
        Files = new LineFiles(unit);
        try
        {
            if (unit.RootAttribute(At.LineTable) is { } offset)
            {
                Read(new DwarfReader(unit.Sections.Lines, offset.Number));
            }
        }
        catch (InvalidDataException)
        {
            // The sequences that were finished are still good.
        }

        foreach ((int index, AddressRange range) in EnumerateRanges().Index())
        {
            _sequences.Add(range, index);
        }

        _sequences.Sort();
    }

    private enum Op
    {
        Extended,
        Copy,
        AdvancePc,
        AdvanceLine,
        SetFile,
        ConstAddPc = 8,
        FixedAdvancePc,
    }

    private enum ExtendedOp
    {
        EndSequence = 1,
        SetAddress,
        DefineFile,
    }

    public LineFiles Files { get; }

    public IEnumerable<AddressRange> EnumerateRanges() => Enumerable.Range(0, _starts.Count - 1)
        .Select(index => new AddressRange(_rows[_starts[index]].Address, _rows[_starts[index + 1] - 1].Address));

    /// <summary>Of several rows for one address, the last.</summary>
    public Row? Find(uint address) => IndexOf(address) is int index and >= 0 ? _rows[index] : null;

    /// <summary>Where the next row starts. From a function's first address, that is the end of its prologue.</summary>
    public uint? NextAddress(uint address) => IndexOf(address) is int index and >= 0 ? _rows[index + 1].Address : null;

    private int IndexOf(uint address)
    {
        int sequence = _sequences.FindNearest(address);
        if (sequence < 0)
        {
            return -1;
        }

        int low = _starts[sequence];
        for (int high = _starts[sequence + 1] - 1; high - low > 1;)
        {
            int middle = (low + high) / 2;
            (low, high) = _rows[middle].Address <= address ? (middle, high) : (low, middle);
        }

        return low;
    }

    private void Read(DwarfReader reader)
    {
        int offsetSize = reader.EnterUnit();
        var format = new UnitFormat(reader.Half(), offsetSize);
        reader.Skip(format.Version >= 5 ? 2u : 0); // The sizes of an address and of a segment.
        long program = (long)reader.Fixed(offsetSize) + reader.Position;
        uint step = reader.Byte();
        reader.Skip(format.Version >= 4 ? 2u : 1); // Operations in an instruction, and the default of is_stmt.
        int lineBase = (sbyte)reader.Byte();
        uint lineRange = reader.Byte();
        uint firstSpecial = reader.Byte();
        if (format.Version is < 2 or > 5 || lineRange == 0 || firstSpecial == 0)
        {
            return;
        }

        ReadOnlySpan<byte> operandCounts = reader.Take(firstSpecial - 1);
        Files.Read(ref reader, format);
        reader.Seek(program);
        _unit.Sections.Spend(reader.Remaining / 2);

        (uint address, int line, int file) = (0, 1, 1);
        while (!reader.AtEnd)
        {
            uint code = reader.Byte();
            if (code >= firstSpecial)
            {
                address += step * ((code - firstSpecial) / lineRange);
                line += lineBase + (int)((code - firstSpecial) % lineRange);
                _rows.Add(new Row(address, line, file));
                continue;
            }

            switch ((Op)code)
            {
                case Op.Copy:
                    _rows.Add(new Row(address, line, file));
                    break;
                case Op.AdvancePc:
                    address += step * (uint)reader.Unsigned();
                    break;
                case Op.AdvanceLine:
                    line += (int)reader.Signed();
                    break;
                case Op.SetFile:
                    file = (int)reader.Unsigned();
                    break;
                case Op.ConstAddPc:
                    address += step * ((255 - firstSpecial) / lineRange);
                    break;
                case Op.FixedAdvancePc:
                    address += reader.Half();
                    break;
                case Op.Extended:
                    long end = (long)reader.Unsigned() + reader.Position;
                    switch (end > reader.Position ? (ExtendedOp)reader.Byte() : 0)
                    {
                        case ExtendedOp.EndSequence:
                            EndSequence(address);
                            (address, line, file) = (0, 1, 1);
                            break;
                        case ExtendedOp.SetAddress:
                            address = _unit.Sections.Moved(reader.Word());
                            break;
                        case ExtendedOp.DefineFile:
                            Files.ReadOldFile(ref reader);
                            break;
                    }

                    reader.Seek(Math.Max(end, reader.Position));
                    break;
                default:
                    for (int left = operandCounts[(int)code - 1]; left > 0; left--)
                    {
                        reader.Unsigned();
                    }

                    break;
            }
        }
    }

    private void EndSequence(uint end)
    {
        int first = _starts[^1];
        if (_rows.Count > first && _unit.Sections.IsLive(_rows[first].Address))
        {
            _rows.Add(new Row(end, 0, 0));
            _starts.Add(_rows.Count);
        }
        else
        {
            _rows.RemoveRange(first, _rows.Count - first);
        }
    }

    internal readonly record struct Row(uint Address, int Line, int File);
}
