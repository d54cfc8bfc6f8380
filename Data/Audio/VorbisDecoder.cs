using AsrEngine.Data.Files;
using NVorbis;

namespace AsrEngine.Data.Audio;

/// <summary>Ogg Vorbis, decoded by NVorbis.</summary>
internal sealed class VorbisDecoder : AudioDecoder
{
    private readonly VorbisReader _reader;

    public VorbisDecoder(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        _reader = new(InputFile.Open(input.Path), closeOnDispose: true) { ClipSamples = false };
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

    protected override int Decode(Span<float> interleaved) => _reader.ReadSamples(interleaved) / Channels;
}
