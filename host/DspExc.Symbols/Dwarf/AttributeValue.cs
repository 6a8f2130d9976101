namespace DspExc.Symbols.Dwarf;

/// <summary>An attribute as stored; its unit gives it meaning.</summary>
/// <param name="Form">How it was stored.</param>
/// <param name="Number">Its value; for a block or an inline string, the position of its bytes in the section.</param>
/// <param name="Length">The size of a block.</param>
internal readonly record struct AttributeValue(Form Form, ulong Number, int Length = 0)
{
    public bool IsBlock =>
        Form is Form.Block or Form.Block1 or Form.Block2 or Form.Block4 or Form.Expression or Form.Data16;

    public bool IsConstant =>
        Form is Form.Data1 or Form.Data2 or Form.Data4 or Form.Data8 or Form.Signed or Form.Unsigned
            or Form.ImplicitConst;

    /// <summary>The bytes that a form takes, or -1 when that depends on the value.</summary>
    public static int SizeOf(Form form, UnitFormat format) => form switch
    {
        Form.FlagPresent or Form.ImplicitConst => 0,
        Form.Data1 or Form.Flag or Form.Reference1 or Form.StringIndex1 or Form.AddressIndex1 => 1,
        Form.Data2 or Form.Reference2 or Form.StringIndex2 or Form.AddressIndex2 => 2,
        Form.StringIndex3 or Form.AddressIndex3 => 3,
        Form.Address or Form.Data4 or Form.Reference4 or Form.StringIndex4 or Form.AddressIndex4
            or Form.SupplementReference4 => 4,
        Form.Data8 or Form.Reference8 or Form.TypeSignature or Form.SupplementReference8 => 8,
        Form.ReferenceAddress when format.Version == 2 => 4,
        Form.ReferenceAddress or Form.StringOffset or Form.LineStringOffset or Form.SectionOffset
            or Form.SupplementString or Form.GnuSupplementReference or Form.GnuSupplementString => format.OffsetSize,
        _ => -1,
    };

    public static AttributeValue Read(ref DwarfReader reader, Form form, UnitFormat format, long implicitValue = 0)
    {
        if (form == Form.Indirect)
        {
            form = (Form)reader.Unsigned();
        }

        switch (form)
        {
            case Form.FlagPresent:
                return new(form, 1);
            case Form.ImplicitConst:
                return new(form, (ulong)implicitValue);
            case Form.Signed:
                return new(form, (ulong)reader.Signed());
            case Form.Unsigned or Form.Reference or Form.StringIndex or Form.AddressIndex or Form.LocationListIndex
                or Form.RangeListIndex or Form.GnuAddressIndex or Form.GnuStringIndex:
                return new(form, reader.Unsigned());
            case Form.String:
                return new(form, (ulong)reader.Position, reader.Text().Length);
            case Form.Block or Form.Expression or Form.Block1 or Form.Block2 or Form.Block4 or Form.Data16:
                ulong length = form switch
                {
                    Form.Block1 => reader.Byte(),
                    Form.Block2 => reader.Half(),
                    Form.Block4 => reader.Word(),
                    Form.Data16 => 16,
                    _ => reader.Unsigned(),
                };
                return new(form, (ulong)reader.Position, reader.Take(length).Length);
            default:
                int size = SizeOf(form, format);
                return size > 0 ? new(form, reader.Fixed(size)) : throw new InvalidDataException("Unknown DWARF form.");
        }
    }
}

/// <summary>What the size of a form depends on. Addresses always have 4 bytes.</summary>
internal readonly record struct UnitFormat(int Version, int OffsetSize);
