using System.Buffers;
using System.Buffers.Binary;
using System.Text;

namespace AsrEngine.Data.Files;

/// <summary>Reads a file or pipe forwards through one buffer, with look-ahead. It owns the stream.</summary>
/// <remarks>A span that it returns is valid until the next call.</remarks>
internal sealed class ByteReader(string path, Stream stream) : IDisposable
{
    /// <summary>The most bytes that one call can return.</summary>
    public const int Capacity = 1 << 16;

    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(Capacity);
    private int _start, _end;
    private bool _ended;

    public ByteReader(string path)
        : this(path, InputFile.Open(path))
    {
    }

    public string Path => path;

    /// <summary>The bytes consumed so far.</summary>
    public long Position { get; private set; }

    /// <summary>The bytes that are left, or null on a pipe.</summary>
    public long? Remaining => stream.CanSeek ? stream.Length - stream.Position + (_end - _start) : null;

    /// <summary>The byte order of the numbers read.</summary>
    public bool BigEndian { get; set; }

    public bool AtEnd => Peek(1).IsEmpty;

    /// <summary>
    /// All that is buffered, without consuming it: at least <paramref name="least"/> bytes, unless the file ends.
    /// </summary>
    public ReadOnlySpan<byte> Buffered(int least)
    {
        if (_end - _start < least && !_ended)
        {
            Fill(least);
        }

        return _buffer.AsSpan(_start, _end - _start);
    }

    /// <summary>The next bytes, without consuming them. Fewer at the end of the file.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        ReadOnlySpan<byte> bytes = Buffered(count);
        return bytes[..Math.Min(count, bytes.Length)];
    }

    public ReadOnlySpan<byte> Take(int count)
    {
        ReadOnlySpan<byte> bytes = Peek(count);
        if (bytes.Length < count)
        {
            throw CutShort();
        }

        _start += count;
        Position += count;
        return bytes;
    }

    /// <summary>Consumes <paramref name="expected"/> if it comes next.</summary>
    public bool TryTake(ReadOnlySpan<byte> expected) => Peek(expected.Length).SequenceEqual(expected) && Skip(expected.Length);

    /// <summary>Passes over bytes, and says whether the file had that many.</summary>
    public bool Skip(long count)
    {
        long unbuffered = count - (_end - _start);
        if (unbuffered > Capacity && count <= Remaining)
        {
            stream.Seek(unbuffered, SeekOrigin.Current);
            (_start, Position, count) = (_end, Position + count, 0);
        }

        while (count > 0 && !AtEnd)
        {
            count -= Take((int)Math.Min(count, _end - _start)).Length;
        }

        return count == 0;
    }

    public string Ascii(int count) => Encoding.ASCII.GetString(Take(count));

    public ushort UInt16() =>
        BigEndian ? BinaryPrimitives.ReadUInt16BigEndian(Take(2)) : BinaryPrimitives.ReadUInt16LittleEndian(Take(2));

    public int Int32() =>
        BigEndian ? BinaryPrimitives.ReadInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt32LittleEndian(Take(4));

    public long Int64() =>
        BigEndian ? BinaryPrimitives.ReadInt64BigEndian(Take(8)) : BinaryPrimitives.ReadInt64LittleEndian(Take(8));

    public float Single() => BitConverter.Int32BitsToSingle(Int32());

    public double Double() => BitConverter.Int64BitsToDouble(Int64());

    /// <summary>The rest as a stream, for a library to decode. It does not own this reader.</summary>
    public Stream Rest() => new RestStream(this);

    public InputException Error(string problem, Exception? cause = null) => new(path, problem, cause: cause);

    public InputException CutShort() => Error("the file is cut short. Copy or make it again.");

    public void Dispose()
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            (_buffer, _start, _end, _ended) = ([], 0, 0, true);
            stream.Dispose();
        }
    }

    private void Fill(int least)
    {
        _buffer.AsSpan(_start, _end - _start).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        try
        {
            _end += stream.ReadAtLeast(_buffer.AsSpan(_end, Capacity - _end), least - _end, throwOnEndOfStream: false);
            _ended = _end < least;
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            throw Error($"cannot be read. {failure.Message}", failure);
        }
    }

    private sealed class RestStream(ByteReader reader) : ForwardStream
    {
        private readonly long _start = reader.Position;

        // NLayer asks, even of a stream that cannot seek.
        public override long Position { get => reader.Position - _start; set => throw new NotSupportedException(); }

        public override int Read(Span<byte> buffer)
        {
            ReadOnlySpan<byte> bytes = reader.Take(reader.Peek(Math.Min(buffer.Length, Capacity)).Length);
            bytes.CopyTo(buffer);
            return bytes.Length;
        }
    }
}
