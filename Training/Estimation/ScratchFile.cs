using System.Runtime.InteropServices;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using Microsoft.Win32.SafeHandles;

namespace AsrEngine.Training.Estimation;

/// <summary>Holds features on disk, so that memory does not grow with the corpus. Safe to share between threads.</summary>
internal sealed class ScratchFile : IDisposable
{
    private readonly string _folder;
    private readonly SafeFileHandle _file;
    private long _length;

    public ScratchFile(string folder)
    {
        _folder = folder;
        string path = Path.Combine(folder, $"asr-{Guid.NewGuid():N}.features");
        try
        {
            _file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, FileOptions.DeleteOnClose);
            if (!OperatingSystem.IsWindows())
            {
                // An open file outlives its name, so not even a killed run leaves it behind.
                File.Delete(path);
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(failure);
        }
    }

    /// <summary>Stores features, and returns a function that reads back a fresh copy.</summary>
    public Func<UtteranceFeatures> Keep(UtteranceFeatures features)
    {
        string id = features.Id;
        Place vectors = Write(features.Vectors);
        Place? mel = features.Mel is null ? null : Write(features.Mel);
        return () => new(id, Read(vectors), mel is null ? null : Read(mel.Value));
    }

    public void Dispose() => _file.Dispose();

    private Place Write(FrameMatrix frames)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(frames.Values);
        long offset = Interlocked.Add(ref _length, bytes.Length) - bytes.Length;
        try
        {
            RandomAccess.Write(_file, bytes, offset);
        }
        catch (IOException failure)
        {
            throw Unwritable(failure);
        }

        return new(offset, frames.Width, frames.Count);
    }

    private FrameMatrix Read(Place place)
    {
        float[] values = GC.AllocateUninitializedArray<float>(place.Width * place.Count);
        Span<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
        for (int done = 0; done < bytes.Length;)
        {
            int read = RandomAccess.Read(_file, bytes[done..], place.Offset + done);
            done += read > 0 ? read : throw new AsrException($"{_folder}: the scratch file was cut short during training.");
        }

        return new(place.Width, values);
    }

    private AsrException Unwritable(Exception failure) =>
        new($"{_folder}: features cannot be kept there. Free some space, or set TMPDIR. {failure.Message}", failure);

    private readonly record struct Place(long Offset, int Width, int Count);
}
