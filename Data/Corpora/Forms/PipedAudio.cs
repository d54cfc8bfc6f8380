using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>
/// Audio on a pipe, for methods that read an utterance more than once. What arrives is passed on at once, and kept in a
/// temporary file for the next reading.
/// </summary>
internal sealed class PipedAudio(Stream pipe, FileStream kept) : ForwardStream
{
    private long _position;

    public static AudioSource Source(string path, Stream pipe, AudioOptions options)
    {
        string origin = path == InputFile.StandardInput ? "standard input" : path;
        Lazy<FileStream> kept = new(CreateNameless);
        ByteReader Open() => new(origin, new PipedAudio(pipe, kept.Value));
        return new(origin, () => AudioFile.Open(Open(), options, Open));
    }

    public override int Read(Span<byte> buffer)
    {
        lock (kept)
        {
            kept.Position = _position;
            int count = kept.Read(buffer);
            if (count == 0)
            {
                count = pipe.Read(buffer);
                kept.Write(buffer[..count]);
            }

            _position += count;
            return count;
        }
    }

    /// <summary>A file that is deleted while it is open goes away with the process, however that ends.</summary>
    private static FileStream CreateNameless()
    {
        string path = Path.GetTempFileName();
        FileStream file = new(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        File.Delete(path);
        return file;
    }
}
