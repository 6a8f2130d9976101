namespace DspExc.Driver.Capture;

/// <summary>A dump's file. On a full disk it has room made and writes again, so the capture goes on.</summary>
/// <param name="path">The new file.</param>
/// <param name="how">It must be unbuffered.</param>
/// <param name="makeRoom">Gets how many bytes are waiting, and says whether it has deleted something.</param>
internal sealed class DumpStream(string path, FileStreamOptions how, Func<int, bool> makeRoom) : FileStream(path, how)
{
    /// <summary>In a class derived from <see cref="FileStream"/>, writes of spans come here too.</summary>
    public override void Write(byte[] buffer, int offset, int count)
    {
        for (long start = Position; ; Position = start)
        {
            try
            {
                base.Write(buffer, offset, count);
                return;
            }
            catch (IOException failure) when (FileFailure.IsDiskFull(failure))
            {
                if (!makeRoom(count))
                {
                    throw;
                }
            }
        }
    }
}
