using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Which of a few noises is sounding at each frame, when the noise is a Markov chain that tends to stay as it is.
/// </summary>
/// <param name="Posteriors">The probability of each noise, given all the frames.</param>
/// <param name="Priors">The same given all the other frames: what a scorer may assume before it scores this one.</param>
internal sealed record NoiseTrack(FrameMatrix Posteriors, FrameMatrix Priors)
{
    /// <summary>The share of the frames that each noise took.</summary>
    public float[] Shares()
    {
        float[] shares = new float[Posteriors.Width];
        Span<float> values = Posteriors.Values;
        for (int i = 0; i < values.Length; i++)
        {
            shares[i % shares.Length] += values[i] / Posteriors.Count;
        }

        return shares;
    }

    /// <summary>
    /// Forward-backward, where the noise stays with probability <paramref name="stay"/>, or else is drawn by its share.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static NoiseTrack Follow(FrameMatrix logLikelihoods, float[] shares, float stay, float scale)
    {
        int frames = logLikelihoods.Count, count = shares.Length;
        FrameMatrix evidence = new(count, frames), priors = new(count, frames), posteriors = new(count, frames);
        Span<float> message = [.. shares];
        for (int t = 0; t < frames; t++)
        {
            Span<float> scores = logLikelihoods[t], likelihoods = evidence[t];
            float best = float.MinValue;
            foreach (float score in scores)
            {
                best = Math.Max(best, score);
            }

            message.CopyTo(priors[t]);
            for (int k = 0; k < count; k++)
            {
                message[k] *= likelihoods[k] = MathF.Exp(Math.Max(scale * (scores[k] - best), -30));
            }

            Drift(message, shares, stay);
        }

        // The chain is reversible, so the backward message obeys the same rule once it is multiplied by the shares.
        shares.CopyTo(message);
        for (int t = frames - 1; t >= 0; t--)
        {
            Span<float> prior = priors[t], posterior = posteriors[t], likelihoods = evidence[t];
            for (int k = 0; k < count; k++)
            {
                prior[k] *= message[k] / shares[k];
                posterior[k] = prior[k] * likelihoods[k];
                message[k] *= likelihoods[k];
            }

            Normalize(prior);
            Normalize(posterior);
            Drift(message, shares, stay);
        }

        return new(posteriors, priors);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Drift(Span<float> belief, float[] shares, float stay)
    {
        Normalize(belief);
        for (int k = 0; k < belief.Length; k++)
        {
            belief[k] = stay * belief[k] + (1 - stay) * shares[k];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Normalize(Span<float> values)
    {
        float total = 0;
        foreach (float value in values)
        {
            total += value;
        }

        foreach (ref float value in values)
        {
            value /= total;
        }
    }
}
