using System.Buffers.Binary;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio.Mp3;

/// <summary>
/// MPEG audio, trimmed to the samples that the encoder was given. It runs on through tags, and ends where the layout changes
/// or another encoder's Info frame stands.
/// </summary>
internal sealed class Mp3Part : AudioPart
{
    // Any layer III decoder's filter bank lags by this many samples.
    private const int DecoderDelay = 529;

    private readonly MpegFrame _first;

    // The samples in the frames that the Info frame counts, and those at their end that are padding.
    private readonly long _length, _padding;

    public Mp3Part(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        _first = MpegFrame.Parse(input.Peek(4))!.Value;
        Delay = _first.Layer == 3 ? DecoderDelay : 0;
        if (Info(_first) is not { IsEmpty: false } info)
        {
            return;
        }

        // Flags say which of four fields are there: the frames, the bytes, a table for seeking and the quality.
        int flags = info[7], fields = 8 + 4 * int.PopCount(flags & 0b1011) + 25 * (flags & 0b100);
        _length = (flags & 1) * (long)BinaryPrimitives.ReadUInt32BigEndian(info[8..]) * _first.Samples;
        if (info.Length >= fields + 24 && (info[fields..].StartsWith("LAME"u8) || info[fields..].StartsWith("Lav"u8)))
        {
            int gaps = BinaryPrimitives.ReadInt32BigEndian(info[(fields + 20)..]);
            Delay += gaps >> 12 & 0xFFF;
            _padding = Math.Max(0, (gaps & 0xFFF) - DecoderDelay);
        }

        input.Skip(_first.Bytes);
    }

    public override string Format => _first.Layer == 3 ? "MP3" : "MP2";

    public override int Rate => _first.Rate;

    public override int Channels => _first.Channels;

    public override IEnumerable<Memory<float>> Blocks()
    {
        // NLayer starts the second Huffman region of a short block at line 36. At 8 kHz, and only there, it is at line 72.
        if (Rate == 8000)
        {
            Warn("MP3 at 8 kHz is decoded with noise at sharp onsets. To avoid that, convert it first: lame --decode FILE");
        }

        MpegDecoder decoder = new();
        long position = 0;
        for (; NextFrame() is { } frame; position += frame.Samples)
        {
            if (Input.Peek(frame.Bytes).Length < frame.Bytes)
            {
                Input.Skip(frame.Bytes);
                WarnCutShort();
                yield break;
            }

            Memory<float> block = decoder.Decode(frame, Input.Take(frame.Bytes));
            yield return Trim(block, position < _length ? _length - _padding - position : frame.Samples);
        }

        // Some encoders count the Info frame too.
        if (position + _first.Samples < _length)
        {
            WarnCutShort();
        }
    }

    private MpegFrame? NextFrame()
    {
        MpegFrame? next = MpegFrame.Parse(Input.Peek(4));
        if (next?.Matches(_first) != true)
        {
            next = AudioFormats.SkipToPart(Input, Options) ? MpegFrame.Parse(Input.Peek(4)) : null;
        }

        return next is { } frame && frame.Matches(_first) && Info(frame).IsEmpty ? frame : null;
    }

    /// <summary>If the next frame is the silent one in which LAME and ffmpeg state the length, what it holds.</summary>
    private ReadOnlySpan<byte> Info(MpegFrame frame)
    {
        ReadOnlySpan<byte> bytes = Input.Peek(frame.Bytes);
        ReadOnlySpan<byte> info = bytes.Length >= 4 + frame.SideBytes + 12 ? bytes[(4 + frame.SideBytes)..] : [];
        return info.StartsWith("Xing"u8) || info.StartsWith("Info"u8) ? info : [];
    }
}
