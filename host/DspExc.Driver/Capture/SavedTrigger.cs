using DspExc.Formats.DumpFiles;

namespace DspExc.Driver.Capture;

/// <summary>Gives a saved dump another trigger, for when the driver saw a crash before the user could report it.</summary>
internal static class SavedTrigger
{
    /// <summary>The file is replaced in one step, so it is whole whatever happens.</summary>
    public static void Replace(string path, string trigger)
    {
        byte[] file = File.ReadAllBytes(path);
        if (DumpFileReader.Read(file).FirstOrDefault() is not { Type: FrameType.Trigger } first
            || first.ReadNote() is not { } note)
        {
            throw new IOException("it has been changed");
        }

        string copy = Path.Combine(Path.GetDirectoryName(path)!, $".{Guid.NewGuid():N}");
        var how = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            how.UnixCreateMode = File.GetUnixFileMode(path);
        }

        try
        {
            using (var output = new FileStream(copy, how))
            {
                DateTimeOffset time = DateTimeOffset.UnixEpoch.AddTicks(note.UnixMicroseconds * TimeSpan.TicksPerMicrosecond);
                new DumpFileWriter(output).WriteTrigger(time, trigger);
                output.Write(file.AsSpan(
                    DumpFormat.HeaderSize + DumpFormat.FrameHeadSize + first.Payload.Length + DumpFormat.FrameTailSize));
                output.Flush(flushToDisk: true);
            }

            File.Move(copy, path, overwrite: true);
        }
        finally
        {
            File.Delete(copy);
        }
    }
}
