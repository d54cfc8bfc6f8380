using AsrEngine.Data.Audio.Vorbis;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio.Packets;

/// <summary>One link of an Ogg file's chain: its first stream of audio, trimmed at both ends as its pages direct.</summary>
internal sealed class OggPart : AudioPart
{
    private const int FullSegment = 255, NoGranule = -1;

    private readonly PacketCodec _codec;
    private readonly Queue<byte[]> _packets = [];
    private readonly List<byte> _unfinished = [];
    private OggPage _page;
    private bool _startIsLost;

    public OggPart(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        // The first pages of all the streams that play together come before any other page.
        List<OggPage> audio = [];
        if (!OggPage.ComesNext(input, first: true))
        {
            throw input.Error($"the Ogg audio at byte {input.Position} has no header. Join all its pieces, from the first.");
        }

        while (OggPage.ComesNext(input, first: true))
        {
            OggPage page = OggPage.Read(input) ?? throw input.CutShort();
            audio.AddRange(CodecOf(page) is null ? [] : [page]);
        }

        _page = audio.FirstOrDefault() ?? throw input.Error("the Ogg file has no stream of audio that is known.");
        if (audio.Count > 1)
        {
            Warn($"it has {audio.Count} audio tracks, and only the first is read.");
        }

        Split(_page);
        _codec = CodecOf(_page) switch
        {
            "Opus" => new OpusCodec(input, Headers(2)[0]),
            "Vorbis" => new VorbisCodec(input, Headers(3)),
            var other => throw ForeignAudio.Refusal(input.Path, other!),
        };
        Delay = _codec.Delay;
    }

    public override string Format => $"Ogg {_codec.Name}";

    public override int Rate => _codec.Rate;

    public override int Channels => _codec.Channels;

    public override IEnumerable<Memory<float>> Blocks()
    {
        long? position = null;
        while (_packets.Count > 0 || ReadPackets(isAudio: position is not null))
        {
            // Frames beyond what a page's granule counts are padding on the last page, and were cut off on the first.
            long frames = _codec.CountFrames(_packets), end = (position ?? 0) + frames;
            long excess = _page.Granule == NoGranule ? 0 : (long)Math.Clamp((double)end - _page.Granule, 0, int.MaxValue);
            if (_page.IsLast)
            {
                frames -= excess <= _codec.LongestPacket ? excess : 0;
            }
            else if (position is null)
            {
                Delay += excess;
            }

            position = _page.Granule == NoGranule ? end : _page.Granule;
            while (_packets.TryDequeue(out byte[]? packet))
            {
                Memory<float> block = _codec.Decode(packet);
                yield return Trim(block, frames);
                frames -= block.Length / Channels;
            }
        }

        if (Delay > _codec.Delay)
        {
            throw new InvalidDataException("The first page cuts off more than the stream holds.");
        }
    }

    private static string? CodecOf(OggPage page) => page.Body.AsSpan() switch
    {
        var body when body.StartsWith("OpusHead"u8) => "Opus",
        var body when body.StartsWith("\u0001vorbis"u8) => "Vorbis",
        var body when body.StartsWith("Speex"u8) => "Speex",
        var body when body.StartsWith("\u007FFLAC"u8) => "FLAC in Ogg",
        _ => null,
    };

    private byte[][] Headers(int count) => [.. Enumerable.Range(0, count).Select(_ =>
        _packets.Count > 0 || ReadPackets(isAudio: false) ? _packets.Dequeue() : throw Input.CutShort())];

    /// <summary>Reads on to a page that ends a packet. Many recorders never mark their last page, so that is not asked.</summary>
    private bool ReadPackets(bool isAudio)
    {
        while (_packets.Count == 0 && OggPage.ComesNext(Input, first: false))
        {
            if (OggPage.Read(Input) is not { } page)
            {
                WarnCutShort();
                return false;
            }

            if (page.Serial != _page.Serial)
            {
                continue;
            }

            // A recording of a broadcast has the headers, and then the pages from the moment that it began.
            if (page.Number != _page.Number + 1)
            {
                _unfinished.Clear();
                _startIsLost = page.ContinuesPacket;
                if (isAudio)
                {
                    Warn($"pages are missing or out of order before byte {Input.Position}. Reading the audio that is there.");
                }
            }

            Split(_page = page);
        }

        return _packets.Count > 0;
    }

    private void Split(OggPage page)
    {
        ReadOnlySpan<byte> body = page.Body;
        foreach (byte size in page.Segments)
        {
            _unfinished.AddRange(body[..size]);
            body = body[size..];
            if (size < FullSegment)
            {
                _packets.Enqueue(_startIsLost ? [] : [.. _unfinished]);
                _unfinished.Clear();
                _startIsLost = false;
            }
        }
    }
}
