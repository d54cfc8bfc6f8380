using AsrEngine.Data.Files;

namespace AsrEngine.Data.Tests.Audio;

/// <summary>A pipe that hands over a few bytes at a time, cutting samples in two.</summary>
internal sealed class Trickle(byte[] bytes) : ForwardStream
{
    private ReadOnlyMemory<byte> _left = bytes;

    public override int Read(Span<byte> buffer)
    {
        int count = Math.Min(7, Math.Min(buffer.Length, _left.Length));
        _left.Span[..count].CopyTo(buffer);
        _left = _left[count..];
        return count;
    }
}
