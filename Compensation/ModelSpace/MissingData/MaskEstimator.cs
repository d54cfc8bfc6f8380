using System.Numerics.Tensors;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>Makes masks from the local SNR of each cell: m = sigmoid(slope (SNR - threshold)), with both in decibels.</summary>
internal sealed class MaskEstimator(FrontEndOptions frontEnd, double threshold, double slope)
{
    private const float LeastSnr = 1e-3f;

    // Speech and noise add as powers, whichever the mel filters summed.
    private readonly float _toLogPower = frontEnd.Spectrum == SpectrumKind.Power ? 1 : 2;

    /// <summary>From one noise estimate for the whole utterance.</summary>
    public Mask Fixed(FrameMatrix mel)
    {
        // The mean power of log-normal noise lies above its mean log by half the variance.
        NoiseModel? noise = mel.Count > 0 ? QuietFrames.OfMel(mel.Width).Estimate(mel) : null;
        return Over(mel, (t, band) => Snr(mel[t][band] - noise!.Mean[band] - _toLogPower * noise.Variance[band] / 2));
    }

    /// <summary>From the noise tracked forwards and backwards in time.</summary>
    public Mask Tracked(FrameMatrix mel)
    {
        FrameMatrix earlier = new(mel.Width, mel.Count), later = new(mel.Width, mel.Count);
        NoiseTracker forwards = new(mel.Width, frontEnd.FrameSeconds), backwards = new(mel.Width, frontEnd.FrameSeconds);
        for (int t = 0; t < mel.Count; t++)
        {
            Track(forwards, mel[t], earlier[t]);
            Track(backwards, mel[mel.Count - 1 - t], later[mel.Count - 1 - t]);
        }

        return Over(mel, (t, band) => Snr(mel[t][band] - (earlier[t][band] + later[t][band]) / 2));
    }

    /// <summary>From the noise tracked forwards alone, as the frames arrive.</summary>
    public Mask Live(FrameMatrix mel)
    {
        FrameMatrix values = new(mel.Width);
        NoiseTracker tracker = new(mel.Width, frontEnd.FrameSeconds);
        return new(values, () =>
        {
            while (values.Count < mel.Count)
            {
                Span<float> observed = mel[values.Count], row = values.Append();
                Track(tracker, observed, row);
                for (int band = 0; band < row.Length; band++)
                {
                    row[band] = Reliability(Snr(observed[band] - row[band]));
                }
            }
        });
    }

    /// <summary>From the clean recording, taking the noise to be whatever power the noisy one has beyond it.</summary>
    public Mask Ideal(FrameMatrix mel, FrameMatrix clean) => Over(mel, (t, band) => 1 / Snr(mel[t][band] - clean[t][band]));

    // (Y - N) / N, given the log mel energy of Y less that of N.
    private float Snr(float excess) => Math.Max(MathF.Exp(_toLogPower * excess) - 1, LeastSnr);

    private float Reliability(float snr) => (float)(1 / (1 + Math.Exp(-slope * (10 * MathF.Log10(snr) - threshold))));

    private void Track(NoiseTracker tracker, ReadOnlySpan<float> mel, Span<float> noise)
    {
        TensorPrimitives.Multiply(mel, _toLogPower / 2, noise);
        TensorPrimitives.Exp(noise, noise);
        TensorPrimitives.Log(tracker.Next(noise), noise);
        TensorPrimitives.Divide(noise, _toLogPower / 2, noise);
    }

    private Mask Over(FrameMatrix mel, Func<int, int, float> snr)
    {
        FrameMatrix values = new(mel.Width, mel.Count);
        for (int t = 0; t < mel.Count; t++)
        {
            for (int band = 0; band < mel.Width; band++)
            {
                values[t][band] = Reliability(snr(t, band));
            }
        }

        return new(values);
    }
}
