using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>The uncompressed samples that follow a header, or that have none.</summary>
internal class PcmPart : AudioPart
{
    private const int BlockSamples = 2048;

    private readonly string _container;
    private readonly PcmFormat _format;
    private bool _ended;

    /// <summary>Reads <paramref name="bytes"/> bytes of samples, or to the end of the input if that is null.</summary>
    public PcmPart(ByteReader input, AudioOptions options, string container, PcmFormat format, long? bytes)
        : base(input, options)
    {
        CheckLayout(input, format.Rate, format.Channels);
        (_container, _format) = (container, format);
        FrameBytes = format.Encoding.Bytes() * format.Channels;
        BytesLeft = bytes;
    }

    public override string Format => $"{_container}, {_format.Encoding.Describe()}";

    public override int Rate => _format.Rate;

    public override int Channels => _format.Channels;

    public override int Bits => 8 * _format.Encoding.Bytes();

    public override bool IsFloatingPoint => _format.Encoding is SampleEncoding.SinglePrecision or SampleEncoding.DoublePrecision;

    /// <summary>The frames that are left, where the size of a file vouches for them.</summary>
    public long? FramesLeft => Input.Remaining is { } bytes ? Math.Min(bytes, BytesLeft ?? bytes) / FrameBytes : null;

    public virtual bool CanSeek => Input.Remaining is not null;

    protected int FrameBytes { get; }

    /// <summary>What the header promises yet, or null if it gave no size.</summary>
    protected long? BytesLeft { get; set; }

    /// <summary>Passes over as many of so many frames as it can without reading them, and returns how many.</summary>
    public long Seek(long frames)
    {
        frames = CanSeek && !_ended ? Math.Clamp(frames, 0, FramesLeft ?? 0) : 0;
        Input.Skip(frames * FrameBytes);
        BytesLeft -= frames * FrameBytes;
        return frames;
    }

    public sealed override IEnumerable<Memory<float>> Blocks()
    {
        float[] block = new float[BlockSamples];
        do
        {
            // Taking only what has arrived keeps a live pipe flowing.
            while (!(BytesLeft < FrameBytes) && Arrived() is var arrived && arrived >= FrameBytes)
            {
                int frames = (int)Math.Min(Math.Min(arrived, BytesLeft ?? arrived) / FrameBytes, BlockSamples / Channels);
                Pcm.Decode(Input.Take(frames * FrameBytes), _format, block);
                BytesLeft -= frames * FrameBytes;
                yield return block.AsMemory(0, frames * Channels);
            }

            if (BytesLeft >= FrameBytes)
            {
                WarnCutShort();
            }

            Input.Skip(BytesLeft < FrameBytes ? BytesLeft.Value : Arrived());
        }
        while (BytesLeft < FrameBytes && FindMore());

        _ended = true;
    }

    /// <summary>The bytes of samples that can be taken without waiting: at least a frame, unless the samples end.</summary>
    protected virtual int Arrived() => Input.Buffered(FrameBytes).Length;

    /// <summary>Looks beyond the promised samples. If more follow, it moves to them and sets <see cref="BytesLeft"/>.</summary>
    protected virtual bool FindMore() => false;
}
