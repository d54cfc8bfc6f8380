using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>A format that a library decodes. The library is asked for blocks of one size, whatever the caller reads.</summary>
internal abstract class LibraryDecoder(ByteReader input, AudioOptions options) : AudioDecoder(input, options)
{
    private const int BlockFrames = 2304;

    private float[]? _block;
    private Memory<float> _unread;

    /// <summary>Writes whole frames, channels interleaved, and returns the number of samples, or 0 at the end.</summary>
    protected abstract int DecodeBlock(float[] block);

    protected sealed override int Decode(Span<float> interleaved)
    {
        if (_unread.IsEmpty)
        {
            float[] block = _block ??= new float[BlockFrames * Channels];
            _unread = block.AsMemory(0, Guarded(() => DecodeBlock(block)) / Channels * Channels);
        }

        int count = Math.Min(_unread.Length, interleaved.Length);
        _unread.Span[..count].CopyTo(interleaved);
        _unread = _unread[count..];
        return count / Channels;
    }

    /// <summary>Calls the library, which on damaged data may throw anything, down to a bad array index.</summary>
    protected T Guarded<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception failure) when (failure is not AsrException)
        {
            throw Damaged(failure);
        }
    }
}
