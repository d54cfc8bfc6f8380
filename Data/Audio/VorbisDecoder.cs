using AsrEngine.Data.Files;
using NVorbis;

namespace AsrEngine.Data.Audio;

/// <summary>Ogg Vorbis, decoded by NVorbis.</summary>
internal sealed class VorbisDecoder : LibraryDecoder
{
    private readonly VorbisReader _reader;
    private bool _isCutShort;

    public VorbisDecoder(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        Stream stream = input.SeekableRest();
        _isCutShort = !EndsWithLastPage(stream);
        _reader = Guarded(() => new VorbisReader(stream, closeOnDispose: false) { ClipSamples = false });
        CheckLayout(input, Rate, Channels);
    }

    public override string Format => "Ogg Vorbis";

    public override int Rate => _reader.SampleRate;

    public override int Channels => _reader.Channels;

    public override void Dispose()
    {
        _reader.Dispose();
        base.Dispose();
    }

    protected override int DecodeBlock(float[] block)
    {
        int count = _reader.ReadSamples(block, 0, block.Length);
        if (count == 0 && _isCutShort)
        {
            WarnCutShort();
            _isCutShort = false;
        }

        return count;
    }

    /// <summary>Whether the last page is flagged as the end of the stream, and is all there.</summary>
    private static bool EndsWithLastPage(Stream stream)
    {
        const int HeaderBytes = 27, Flags = 5, EndOfStream = 4, LargestPage = 65_307;
        long start = stream.Position;
        byte[] tail = new byte[Math.Min(LargestPage, stream.Length - start)];
        stream.Position = stream.Length - tail.Length;
        stream.ReadExactly(tail);
        stream.Position = start;

        byte[] page = tail[Math.Max(0, tail.AsSpan().LastIndexOf("OggS\0"u8))..];
        if (page.Length < HeaderBytes || (page[Flags] & EndOfStream) == 0)
        {
            return false;
        }

        int segments = page[HeaderBytes - 1];
        return page.Length >= HeaderBytes + segments + page.Skip(HeaderBytes).Take(segments).Sum(size => size);
    }
}
