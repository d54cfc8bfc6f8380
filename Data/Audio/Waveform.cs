using System.Numerics.Tensors;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>One channel of audio in memory.</summary>
/// <param name="Samples">The samples, on the scale -1 to 1.</param>
/// <param name="Rate">Samples per second.</param>
public sealed record Waveform(ReadOnlyMemory<float> Samples, int Rate)
{
    /// <summary>The duration.</summary>
    public double Seconds => (double)Samples.Length / Rate;

    /// <summary>The peak of audio that had to be lowered to fit 16 bits.</summary>
    internal const float LoweredPeak = 0.99f;

    internal float Peak => Samples.IsEmpty ? 0 : Math.Abs(TensorPrimitives.MaxMagnitude(Samples.Span));

    /// <summary>This audio if no sample passes 1, or else a copy with a peak of 0.99, which 16 bits can hold.</summary>
    public Waveform WithinFullScale()
    {
        float peak = Peak;
        if (peak <= 1)
        {
            return this;
        }

        float[] scaled = new float[Samples.Length];
        TensorPrimitives.Multiply(Samples.Span, LoweredPeak / peak, scaled);
        return this with { Samples = scaled };
    }

    internal AudioStream Open() => new Reader(this);

    /// <summary>This audio, if its rate and samples can be worked on. <paramref name="origin"/> names it in messages.</summary>
    internal Waveform Checked(string origin = "audio") =>
        Rate is < Limits.LowestRate or > Limits.HighestRate
            ? throw new InputException(origin, FormattableString.Invariant(
                $"a rate of {Rate} Hz is outside the limits of {Limits.LowestRate} to {Limits.HighestRate} Hz."))
        : !float.IsFinite(TensorPrimitives.Sum(Samples.Span))
            ? throw new InputException(origin, "holds samples that are not finite numbers. Export the audio again.")
        : this;

    private sealed class Reader(Waveform waveform) : AudioStream
    {
        private int _position;

        public override int Rate => waveform.Rate;

        public override int Read(Span<float> samples)
        {
            int count = Math.Min(samples.Length, waveform.Samples.Length - _position);
            waveform.Samples.Span.Slice(_position, count).CopyTo(samples);
            _position += count;
            return count;
        }
    }
}
