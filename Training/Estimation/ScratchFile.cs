using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using Microsoft.Win32.SafeHandles;

namespace AsrEngine.Training.Estimation;

/// <summary>Holds features and graphs on disk, so that memory does not grow with the corpus. Thread-safe.</summary>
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

    public StoredFeatures Keep(UtteranceFeatures features) => new(features, this);

    /// <summary>Stores values, and returns where they are.</summary>
    public Place<T> Write<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        long offset = Interlocked.Add(ref _length, bytes.Length) - bytes.Length;
        try
        {
            RandomAccess.Write(_file, bytes, offset);
        }
        catch (IOException failure)
        {
            throw Unwritable(failure);
        }

        return new(offset, values.Length);
    }

    public T[] Read<T>(Place<T> place)
        where T : unmanaged
    {
        T[] values = GC.AllocateUninitializedArray<T>(place.Length);
        Read(place, values);
        return values;
    }

    public void Read<T>(Place<T> place, Span<T> values)
        where T : unmanaged
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        for (int done = 0; done < bytes.Length;)
        {
            int read = RandomAccess.Read(_file, bytes[done..], place.Offset + done);
            done += read > 0 ? read : throw new AsrException($"{_folder}: the scratch file was cut short during training.");
        }
    }

    public void Dispose() => _file.Dispose();

    private AsrException Unwritable(Exception failure) =>
        new($"{_folder}: working data cannot be kept there. Free some space, or set TMPDIR. {failure.Message}", failure);

    public readonly record struct Place<T>(long Offset, int Length)
    {
        public Place<T> Slice(int first, int count) => new(Offset + (long)first * Unsafe.SizeOf<T>(), count);
    }
}
