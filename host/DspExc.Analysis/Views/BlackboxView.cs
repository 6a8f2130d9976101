using System.Text;
using System.Text.Json;
using DspExc.Analysis.Reports;
using DspExc.Formats.Storage;

namespace DspExc.Analysis.Views;

/// <summary>A blackbox's geometry, dumps and damage, and on request its blocks.</summary>
internal sealed class BlackboxView(BlackboxReport report, bool withBlocks)
{
    private BlackboxGeometry Geometry => report.Box.Geometry;

    private IEnumerable<WriteBlock> Blocks => withBlocks ? report.Box.Blocks : [];

    public void WriteText(TextPage page)
    {
        string damage = report.Box.Damage.Count == 0 ? "" : ", and damage";
        page.Line(
            report.Count == 0 && damage == "" ? "the blackbox is empty"
            : $"the blackbox holds {report.Count} {(report.Count == 1 ? "dump" : "dumps")}{damage}",
            Style.Bold);
        page.Section(
            "dumps, the primary failure first",
            report.Dumps.Select(dump => new[]
            {
                $"{dump.Number}", $"{dump.Size} bytes", dump.Report.Complete ? null : "incomplete",
                dump.Report.Headline,
            }),
            Style.Bold, Style.Plain, Style.Yellow, Style.Plain);
        page.Section(
            "damaged: no good header covers these, and they were read all the same",
            report.Box.Damage.Select(range => new[] { range.ToString(), "" }), Style.Yellow, Style.Plain);

        string?[][] geometry =
        [
            ["devices", Geometry.Spec],
            ["start", Geometry.Start == 0 ? null : $"0x{Geometry.Start:x} in the image"],
            ["in use", $"{report.Box.Raw.Length}{(Geometry.Size is int size ? $" of {size}" : "")} bytes"],
            ["write block", $"{Geometry.BlockSize} bytes, of which {Geometry.MetadataSize} are metadata"],
            ["erase", Geometry.Headers == 2 ? "not needed: two headers to a block" : "needed: one header to a block"],
            ["erase block", Geometry.EraseSize > 0 ? $"{Geometry.EraseSize / Geometry.BlockSize} write blocks" : null],
            ["erased byte", Geometry.Erased is byte erased ? $"0x{erased:x2}" : null],
        ];
        page.Section("geometry", geometry.Where(row => row[1] is not null), Style.Plain, Style.Plain);
        page.Section(
            "blocks, with their headers",
            Blocks.Select(block => (string?[])
                [$"0x{block.Position:x6}", block.Header is null ? "bad" : "good", .. HeadersOf(block)]),
            Style.Plain, Style.Yellow, Style.Plain, Style.Plain);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteStartObject("geometry");
        json.WriteIfKnown("devices", Geometry.Spec);
        json.WriteIfKnown("size", Geometry.Size);
        json.WriteNumber("start", Geometry.Start);
        json.WriteNumber("used", report.Box.Raw.Length);
        json.WriteNumber("block_size", Geometry.BlockSize);
        json.WriteNumber("metadata_size", Geometry.MetadataSize);
        json.WriteBoolean("needs_erase", Geometry.Headers == 1);
        json.WriteIfKnown("erase_size", Geometry.EraseSize > 0 ? Geometry.EraseSize : null);
        json.WriteIfKnown("erased_byte", Geometry.Erased);
        json.WriteEndObject();
        json.WriteObjects("dumps", report.Dumps, dump =>
        {
            json.WriteNumber("number", dump.Number);
            json.WriteNumber("size", dump.Size);
            json.WriteBoolean("complete", dump.Report.Complete);
            json.WriteString("headline", dump.Report.Headline);
        });
        json.WriteObjects("damaged", report.Box.Damage, range =>
        {
            json.WriteNumber("position", range.Position);
            json.WriteNumber("size", range.Size);
        });
        if (withBlocks)
        {
            json.WriteObjects("blocks", Blocks, block =>
            {
                json.WriteNumber("position", block.Position);
                json.WriteBoolean("good", block.Header is not null);
                json.WriteIfKnown("offset", block.Header?.Offset);
                json.WriteIfKnown("size", block.Header?.DataSize);
                json.WriteBase64String("metadata", block.Bytes.Span[..Geometry.MetadataSize]);
                json.WriteBase64String("data", block.Bytes.Span[Geometry.MetadataSize..]);
            });
        }
    }

    private IEnumerable<string> HeadersOf(WriteBlock block) => block.Bytes[..Geometry.MetadataSize].ToArray()
        .Chunk(BlockHeader.Size)
        .Select(header => StoredCrash.IsBlank(header) ? "(blank)" : Encoding.Latin1.GetString(header).TrimEnd('\n'));
}
