namespace DspExc.Symbols.Dwarf;

/// <summary>The shape that entries of a unit share.</summary>
internal sealed class Abbreviation
{
    private const int MaxAttributes = 128;

    private Abbreviation(Tag tag, bool hasChildren, Spec[] specs)
    {
        Tag = tag;
        HasChildren = hasChildren;
        Specs = specs;
        foreach (Spec spec in specs)
        {
            FixedSize = spec.Size < 0 || FixedSize < 0 ? -1 : FixedSize + spec.Size;
        }
    }

    public Tag Tag { get; }

    public bool HasChildren { get; }

    public Spec[] Specs { get; }

    /// <summary>The size of all attributes, or -1 when it varies.</summary>
    public int FixedSize { get; }

    /// <summary>Reads the next of a table, whose code has been read.</summary>
    public static Abbreviation Read(ref DwarfReader reader, UnitFormat format)
    {
        var tag = (Tag)reader.Unsigned();
        bool hasChildren = reader.Byte() != 0;
        Span<Spec> specs = stackalloc Spec[MaxAttributes];
        for (int count = 0; count < MaxAttributes; count++)
        {
            var name = (At)reader.Unsigned();
            var form = (Form)reader.Unsigned();
            if (name == 0 && form == 0)
            {
                return new Abbreviation(tag, hasChildren, specs[..count].ToArray());
            }

            long implicitValue = form == Form.ImplicitConst ? reader.Signed() : 0;
            specs[count] = new Spec(name, form, AttributeValue.SizeOf(form, format), implicitValue);
        }

        throw new InvalidDataException("A DWARF entry has too many attributes.");
    }

    public void SkipAttributes(ref DwarfReader reader, UnitFormat format)
    {
        if (FixedSize >= 0)
        {
            reader.Skip((ulong)FixedSize);
            return;
        }

        foreach (Spec spec in Specs)
        {
            spec.Skip(ref reader, format);
        }
    }

    /// <summary><paramref name="reader"/> stands at an entry's first attribute.</summary>
    public AttributeValue? Find(At name, DwarfReader reader, UnitFormat format)
    {
        foreach (Spec spec in Specs)
        {
            if (spec.Name == name)
            {
                return AttributeValue.Read(ref reader, spec.Form, format, spec.ImplicitValue);
            }

            spec.Skip(ref reader, format);
        }

        return null;
    }

    internal readonly record struct Spec(At Name, Form Form, int Size, long ImplicitValue)
    {
        public void Skip(ref DwarfReader reader, UnitFormat format)
        {
            if (Size >= 0)
            {
                reader.Skip((ulong)Size);
            }
            else
            {
                AttributeValue.Read(ref reader, Form, format);
            }
        }
    }
}
