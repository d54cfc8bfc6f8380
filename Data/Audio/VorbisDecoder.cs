using AsrEngine.Data.Files;
using NVorbis;

namespace AsrEngine.Data.Audio;

/// <summary>Ogg Vorbis, decoded by NVorbis.</summary>
internal sealed class VorbisDecoder : LibraryDecoder
{
    private readonly OggPackets _packets;
    private readonly StreamDecoder _decoder;
    private long _frames;
    private bool _ended;

    public VorbisDecoder(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        _packets = new(input);
        _decoder = Guarded(() => new StreamDecoder(_packets) { ClipSamples = false });
        CheckLayout(input, Rate, Channels);
    }

    public override string Format => "Ogg Vorbis";

    public override int Rate => _decoder.SampleRate;

    public override int Channels => _decoder.Channels;

    public override void Dispose()
    {
        _decoder.Dispose();
        base.Dispose();
    }

    protected override int DecodeBlock(float[] block)
    {
        int count = _ended ? 0 : _decoder.Read(block, 0, block.Length);
        count = (int)Math.Clamp(_packets.Length - _frames, 0, count / Channels) * Channels;
        _frames += count / Channels;
        if (count == 0 && !_ended && !_packets.IsComplete)
        {
            WarnCutShort();
        }
        else if (count == 0 && !_ended && Input.TryTake("OggS"u8))
        {
            Warn("it holds several Ogg streams, and only the first is read. Convert it to WAV to read them all.");
        }

        _ended = count == 0;
        return count;
    }
}
