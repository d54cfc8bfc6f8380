using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>The uncompressed samples that follow a header, or that have none.</summary>
internal sealed class PcmDecoder : AudioDecoder
{
    private readonly string _container;
    private readonly PcmFormat _format;
    private readonly int _frameBytes;
    private long? _framesLeft;

    /// <summary>Reads <paramref name="bytes"/> bytes of samples, or to the end of the input if that is null.</summary>
    public PcmDecoder(ByteReader input, AudioOptions options, string container, PcmFormat format, long? bytes)
        : base(input, options)
    {
        CheckLayout(input, format.Rate, format.Channels);
        (_container, _format, _frameBytes) = (container, format, format.Encoding.Bytes() * format.Channels);
        _framesLeft = bytes / _frameBytes;
    }

    public override string Format => $"{_container}, {_format.Encoding.Describe()}";

    public override int Rate => _format.Rate;

    public override int Channels => _format.Channels;

    public override long? SamplesLeft =>
        Input.Remaining is { } bytes ? Math.Min(bytes / _frameBytes, _framesLeft ?? long.MaxValue) : null;

    /// <summary>Whether skipping is free, as it is not on a pipe.</summary>
    public bool CanSeek => Input.Remaining is not null;

    protected override bool MayOverflow => _format.Encoding is SampleEncoding.SinglePrecision or SampleEncoding.DoublePrecision;

    public override void Skip(long samples)
    {
        samples = Math.Min(samples, _framesLeft ?? long.MaxValue / _frameBytes);
        Input.Skip(samples * _frameBytes);
        _framesLeft -= samples;
    }

    protected override int Decode(Span<float> interleaved)
    {
        if (_framesLeft == 0)
        {
            return 0;
        }

        // Taking only what has arrived keeps a live pipe flowing.
        int arrived = Input.Buffered(_frameBytes).Length / _frameBytes;
        int frames = (int)Math.Min(Math.Min(arrived, interleaved.Length / Channels), _framesLeft ?? long.MaxValue);
        if (arrived == 0 && _framesLeft > 0)
        {
            WarnCutShort();
            _framesLeft = 0;
        }

        Pcm.Decode(Input.Take(frames * _frameBytes), _format, interleaved);
        _framesLeft -= frames;
        return frames;
    }
}
