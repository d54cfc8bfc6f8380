using NLayer;

namespace AsrEngine.Data.Audio.Mp3;

/// <summary>Hands frames to NLayer one at a time, since its own reader stops at the end of a joined file's first part.</summary>
internal sealed class MpegDecoder : IMpegFrame
{
    private readonly MpegFrameDecoder _decoder = new();
    private readonly float[] _samples = new float[2 * 1152];
    private MpegFrame _frame;
    private byte[] _bytes = [];
    private int _bit;

    public int SampleRate => _frame.Rate;

    public int SampleRateIndex => _frame.RateCode;

    public int FrameLength => _bytes.Length;

    public int BitRate => _frame.BitRate;

    public MpegVersion Version =>
        _frame.Version switch { 3 => MpegVersion.Version1, 2 => MpegVersion.Version2, _ => MpegVersion.Version25 };

    public MpegLayer Layer => (MpegLayer)_frame.Layer;

    public MpegChannelMode ChannelMode => (MpegChannelMode)_frame.Mode;

    public int ChannelModeExtension => _frame.ModeExtension;

    public int SampleCount => _frame.Samples;

    public int BitRateIndex => _frame.BitRateCode;

    public bool IsCopyrighted => false;

    public bool HasCrc => _frame.HasCrc;

    public bool IsCorrupted => false;

    /// <summary>The frame's samples, channels interleaved. They are silence if it needs bytes from before the start.</summary>
    /// <exception cref="InvalidDataException">The frame is damaged.</exception>
    public Memory<float> Decode(MpegFrame frame, ReadOnlySpan<byte> bytes)
    {
        _frame = frame;
        _bytes = bytes.ToArray();
        Array.Clear(_samples);
        try
        {
            _decoder.DecodeFrame(this, _samples, 0);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // On damaged data the library may throw anything, down to a bad array index.
            throw new InvalidDataException(failure.Message, failure);
        }

        return _samples.AsMemory(0, frame.Samples * frame.Channels);
    }

    public void Reset() => _bit = HasCrc ? 48 : 32;

    public int ReadBits(int bitCount)
    {
        long bits = 0;
        int end = _bit + bitCount;
        for (int i = _bit >> 3; i < (end + 7) >> 3; i++)
        {
            bits = bits << 8 | _bytes[i];
        }

        _bit = end;
        return (int)(bits >> (-end & 7) & ((1L << bitCount) - 1));
    }
}
