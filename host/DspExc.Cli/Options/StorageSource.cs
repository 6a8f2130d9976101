using System.CommandLine;
using DspExc.Cli.Shell;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Driver.Storage;
using DspExc.Formats.Storage;
using DspExc.Symbols;

namespace DspExc.Cli.Options;

/// <summary>What <c>history</c> and <c>blackbox</c> read: a device, or images of its memory.</summary>
internal sealed class StorageSource
{
    private readonly Argument<string[]> _images = new("IMAGE")
    {
        Description = "An image of the memory, as a debugger or programmer reads it; several are joined",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _device = DeviceOptions.Device();

    private readonly Option<string> _spec = new("--spec")
    {
        Description = "The pieces of the images to read. With several, a name is an image's, without its extension",
        HelpName = "NAME:SIZE@OFFSET,...",
    };

    private readonly SymbolOptions _symbols;

    public StorageSource(Command command)
    {
        _device.Required = false;
        command.Add(_images);
        command.Add(_device);
        command.Add(_spec);
        _symbols = new SymbolOptions(command);
    }

    /// <summary>Runs one of the two actions. <paramref name="deviceOnly"/> are flags that change the device.</summary>
    public async Task RunAsync(
        ParseResult parsed, Option[] deviceOnly, Func<DeviceStorage, Task> onDevice, Action<byte[], string> onImage,
        CancellationToken cancellationToken)
    {
        string[] paths = parsed.GetValue(_images) ?? [];
        string? uri = parsed.GetValue(_device), pieces = parsed.GetValue(_spec);
        string? misuse = (paths, uri) switch
        {
            ([], null) or ([_, ..], not null) => "Give either an IMAGE or --device.",
            (_, not null) when pieces is not null => "--spec is for images; a device knows its own.",
            (_, null) when Array.Find(deviceOnly, flag => parsed.GetResult(flag) is { Implicit: false }) is { } flag =>
                $"{flag.Name} needs --device; an image is never changed.",
            _ => null,
        };
        if (misuse is not null)
        {
            throw new UsageException($"{misuse} See 'dspexc {parsed.CommandResult.Command.Name} --help'.");
        }

        if (uri is null)
        {
            onImage(Read(paths, pieces), string.Join(" + ", paths));
            return;
        }

        using var interruption = new Interruption(cancellationToken);
        await using IDspLink link = await DspLink.OpenAsync(uri, interruption.Token);
        await onDevice(await DeviceStorage.OpenAsync(link, new(), interruption.Token));
    }

    /// <summary>What is stored can be of several builds, so an ELF that does not fit one is no failure.</summary>
    public Func<string?, ISymbols?> Symbols(ParseResult parsed, Terminal terminal)
    {
        string? emulated = parsed.GetValue(_device)?.Split(':', 2) is ["qemu", string board]
            ? EmulatorOptions.Parse(board).Elf
            : null;
        _ = _symbols.Find(parsed, null);
        Dictionary<string, ISymbols?> known = [];
        return buildId =>
        {
            if (!known.TryGetValue(buildId ?? "", out ISymbols? found))
            {
                try
                {
                    found = _symbols.Find(parsed, buildId, emulated);
                }
                catch (DspExcException failure)
                {
                    terminal.Tell(failure.Message);
                }

                known[buildId ?? ""] = found;
            }

            return found;
        };
    }

    /// <summary>Writes a file, and ends only when it is on the disk.</summary>
    public void Save(ParseResult parsed, string path, FileMode mode, ReadOnlySpan<byte> content)
    {
        if (path == "" || Array.Exists(parsed.GetValue(_images) ?? [], image => Resolve(image) == Resolve(path)))
        {
            throw new UsageException($"'{path}' cannot take the output; name a file that is not the image");
        }

        var how = new FileStreamOptions { Mode = mode, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            how.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using var file = new FileStream(path, how);
        file.Write(content);
        file.Flush(flushToDisk: true);

        static string Resolve(string name) =>
            (File.Exists(name) ? File.ResolveLinkTarget(name, true)?.FullName : null) ?? Path.GetFullPath(name);
    }

    private static byte[] Read(string[] paths, string? spec)
    {
        List<StorageExtent>? extents;
        try
        {
            extents = spec is null ? null : StorageSpec.Parse(spec);
        }
        catch (DspExcException failure)
        {
            throw new UsageException(failure.Message);
        }

        using var joined = new MemoryStream();
        foreach ((string path, StorageExtent? extent) in
            extents?.Select(extent => (ImageOf(extent), (StorageExtent?)extent))
            ?? paths.Select(path => (path, (StorageExtent?)null)))
        {
            Append(path, extent, joined);
        }

        return joined.ToArray();

        string ImageOf(StorageExtent extent) => paths is [string only]
            ? only
            : Array.Find(paths, path => Path.GetFileNameWithoutExtension(path) == extent.Device)
                ?? throw new UsageException($"no image is called {extent.Device}; name its file {extent.Device}.bin");
    }

    private static void Append(string path, StorageExtent? extent, MemoryStream joined)
    {
        if (!File.Exists(path))
        {
            throw new DspExcException($"{path}: no such file; check the path, or name a device with --device");
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0);
        if (extent?.Offset > 0)
        {
            file.Position = file.CanSeek
                ? extent.Offset
                : throw new DspExcException($"{path} cannot be read from an offset; copy it to a file first");
        }

        long left = extent?.Size ?? StorageSpec.MaxSize + 1L - joined.Length;
        bool tooLarge = extent is null && file.CanSeek && file.Length >= left;
        byte[] buffer = new byte[1 << 16];
        for (int count; !tooLarge && (count = file.Read(buffer, 0, (int)Math.Min(buffer.Length, left))) > 0;)
        {
            joined.Write(buffer, 0, count);
            left -= count;
        }

        if (extent is null ? tooLarge || left == 0 : left > 0)
        {
            throw new DspExcException(extent is null
                ? $"{path} takes the images over the limit of 256 MiB; name the piece to read with --spec"
                : $"{path} ends before 0x{extent.Offset + extent.Size:x}; count --spec from the start of the file");
        }
    }
}
