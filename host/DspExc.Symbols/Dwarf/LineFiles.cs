namespace DspExc.Symbols.Dwarf;

/// <summary>The directories and files in the header of a line table.</summary>
internal sealed class LineFiles(DwarfUnit unit)
{
    private const ulong PathContent = 1;
    private const ulong DirectoryContent = 2;

    private readonly List<Item> _directories = [];
    private readonly List<Item> _files = [];

    public void Read(ref DwarfReader reader, UnitFormat format)
    {
        if (format.Version >= 5)
        {
            ReadTable(ref reader, format, _directories);
            ReadTable(ref reader, format, _files);
            return;
        }

        // Before DWARF 5, both count from 1.
        _directories.Add(default);
        _files.Add(default);
        while (AttributeValue.Read(ref reader, Form.String, format) is { Length: > 0 } path)
        {
            Add(_directories, new Item(path, 0));
        }

        while (ReadOldFile(ref reader))
        {
        }
    }

    /// <summary>False at the empty name that ends the table.</summary>
    public bool ReadOldFile(ref DwarfReader reader)
    {
        var path = AttributeValue.Read(ref reader, Form.String, default);
        if (path.Length > 0)
        {
            Add(_files, new Item(path, reader.Unsigned()));
            _ = (reader.Unsigned(), reader.Unsigned()); // Its time and size.
        }

        return path.Length > 0;
    }

    /// <summary>The path as the compiler was given it, and joined to the directory of compilation.</summary>
    public (string? File, string? FullPath) PathOf(long? index)
    {
        if (index is not long file || file < 0 || file >= _files.Count || TextOf(_files[(int)file]) is not string path)
        {
            return default;
        }

        string? start = unit.TextOf(unit.RootAttribute(At.CompilationDirectory));
        ulong number = _files[(int)file].Directory;
        string? directory = number < (ulong)_directories.Count ? TextOf(_directories[(int)number]) : null;

        // Directory 0 is that of compilation, but the assembler may put the main file's own there.
        path = number == 0 && (directory == start || start is null) ? path : Join(directory, path);
        return (path, Join(start ?? (_directories.Count > 0 ? TextOf(_directories[0]) : null), path));
    }

    private static string Join(string? directory, string path) =>
        directory is null || path is ['/' or '\\', ..] or [_, ':', '/' or '\\', ..]
            ? path
            : $"{directory.TrimEnd('/')}/{path}";

    private string? TextOf(Item item) => unit.TextOf(item.Path, unit.Sections.Lines);

    private void Add(List<Item> table, Item item)
    {
        unit.Sections.Spend(1);
        table.Add(item);
    }

    private void ReadTable(ref DwarfReader reader, UnitFormat format, List<Item> table)
    {
        var columns = new (ulong Content, Form Form)[reader.Byte()];
        for (int index = 0; index < columns.Length; index++)
        {
            columns[index] = (reader.Unsigned(), (Form)reader.Unsigned());
        }

        ulong count = reader.Unsigned();
        if (count > (ulong)reader.Remaining)
        {
            throw new InvalidDataException("A line table claims more files than it holds.");
        }

        for (; count > 0; count--)
        {
            Item item = default;
            foreach ((ulong content, Form form) in columns)
            {
                var value = AttributeValue.Read(ref reader, form, format);
                item = content switch
                {
                    PathContent => item with { Path = value },
                    DirectoryContent => item with { Directory = value.Number },
                    _ => item,
                };
            }

            Add(table, item);
        }
    }

    private readonly record struct Item(AttributeValue? Path, ulong Directory);
}
