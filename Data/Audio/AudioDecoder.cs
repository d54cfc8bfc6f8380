using System.Numerics.Tensors;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Audio;

/// <summary>What every audio format shares: limits, the choice of a channel, and the refusal of NaN. It owns its input.</summary>
internal abstract class AudioDecoder(ByteReader input, AudioOptions options) : AudioStream
{
    private const int BlockFrames = 1024;

    // Floating-point files are sometimes on the scale of 32-bit integers. Far beyond that, a power spectrum overflows.
    private const float LargestSample = 1e10f;

    private float[] _interleaved = [];
    private bool _heardChosen, _heardAny;

    /// <summary>The container and encoding, for people to read.</summary>
    public abstract string Format { get; }

    public abstract int Channels { get; }

    protected ByteReader Input => input;

    public sealed override int Read(Span<float> samples)
    {
        if (samples.IsEmpty)
        {
            return 0;
        }

        int count = Channels == 1 ? Decode(samples) : DecodeChannel(samples);
        if (count > 0 && MayOverflow && !(Math.Abs(TensorPrimitives.MaxMagnitude(samples[..count])) <= LargestSample))
        {
            throw input.Error("the audio holds NaN or infinite samples. Export it again from its source.");
        }

        return count;
    }

    /// <summary>Refuses a header that no real recording has, before anything is sized by it.</summary>
    public static void CheckLayout(ByteReader input, long rate, long channels)
    {
        if (rate is < Limits.LowestRate or > Limits.HighestRate)
        {
            throw input.Error(FormattableString.Invariant(
                $"its rate, {rate} Hz, is outside the limits of {Limits.LowestRate} to {Limits.HighestRate} Hz."));
        }

        if (channels is < 1 or > Limits.Channels)
        {
            throw input.Error(
                FormattableString.Invariant($"it claims {channels} channels; the limits are 1 to {Limits.Channels}."));
        }
    }

    public override void Dispose()
    {
        input.Dispose();
        base.Dispose();
    }

    /// <summary>Whether the format can hold samples that are not finite.</summary>
    protected virtual bool MayOverflow => true;

    /// <summary>Writes some frames, channels interleaved, and returns how many, or 0 at the end.</summary>
    protected abstract int Decode(Span<float> interleaved);

    protected void Warn(string problem) => options.Logger.LogWarning("{Path}: {Problem}", input.Path, problem);

    protected void WarnCutShort() => Warn("the file is cut short. Reading the audio that is there.");

    protected InputException Damaged(Exception? cause = null) =>
        input.Error($"the {Format} data is damaged. Copy or encode the file again.", cause);

    private int DecodeChannel(Span<float> samples)
    {
        int channel = options.Channel, channels = Channels;
        if (channel < 0 || channel >= channels)
        {
            throw input.Error(FormattableString.Invariant($"it has channels 0 to {channels - 1}, and no channel {channel}."));
        }

        if (_interleaved.Length == 0)
        {
            _interleaved = new float[BlockFrames * channels];
        }

        int count = Decode(_interleaved.AsSpan(0, Math.Min(samples.Length, BlockFrames) * channels));
        for (int i = 0; i < count; i++)
        {
            samples[i] = _interleaved[i * channels + channel];
        }

        _heardChosen = _heardChosen || samples[..count].ContainsAnyExcept(0);
        _heardAny = _heardAny || _interleaved.AsSpan(0, count * channels).ContainsAnyExcept(0);
        if (count == 0 && _heardAny && !_heardChosen)
        {
            Warn($"channel {channel} is silent, but another is not. Choose it with --channel.");
            _heardAny = false;
        }

        return count;
    }
}
