using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>Turns the observed features and their mask into evidence about the clean ones. Immutable.</summary>
/// <param name="form">The kind of evidence.</param>
/// <param name="prior">Each feature over all clean speech.</param>
/// <param name="deltaWindow">The frames on each side that each order of deltas adds to a feature's reach.</param>
/// <param name="usefulness">For soft data, a weight from 0 to 1 for each band.</param>
internal sealed class EvidenceRule(MissingDataForm form, Marginal[] prior, int deltaWindow, float[] usefulness)
{
    private const float LeastRange = 1e-3f;

    // A delta under this moves no score to speak of, and is quicker left out.
    private const float LeastDeltaReliability = 0.02f;

    // A width of so many prior variances says nothing at all.
    private const float Widest = 1e6f;

    // The width of a static that is not reliable at all, in prior variances. It softens the bound.
    private const float UnreliableWidth = 0.02f;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Describe(FrameMatrix frames, FrameMatrix mask, int frame, Span<Evidence> evidence)
    {
        int bands = mask.Width;
        ReadOnlySpan<float> observed = frames[frame];
        Span<float> reliability = stackalloc float[bands];
        mask[frame].CopyTo(reliability);
        for (int band = 0; band < bands; band++)
        {
            evidence[band] = OfStatic(observed[band], reliability[band], prior[band], usefulness[band]);
        }

        // A delta is as reliable as the worst cell that went into it.
        for (int first = bands, reach = 0; first < observed.Length; first += bands)
        {
            for (int step = 0; step < deltaWindow; step++)
            {
                reach++;
                ReadOnlySpan<float> before = mask.Clamped(frame - reach), after = mask.Clamped(frame + reach);
                for (int band = 0; band < bands; band++)
                {
                    reliability[band] = float.MinNative(reliability[band], float.MinNative(before[band], after[band]));
                }
            }

            for (int band = 0; band < bands; band++)
            {
                evidence[first + band] =
                    OfDelta(observed[first + band], reliability[band], prior[first + band], usefulness[band]);
            }
        }
    }

    // The odds against: 0 for a certainty, and at most the widest.
    private static float Uncertainty(float probability) => float.MinNative((1 - probability) / probability, Widest);

    private static Evidence TrustedOrNot(float observed, float reliability) =>
        Mask.IsTrusted(reliability) ? new(observed, Peak: 1, Rest: 0) : new(observed, Peak: 0, Rest: 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Evidence OfStatic(float observed, float reliability, in Marginal clean, float useful)
    {
        float range = float.MaxNative(observed - clean.Floor, LeastRange);
        float bound = float.MaxNative(observed, clean.Floor + LeastRange);
        return form switch
        {
            MissingDataForm.Soft => new(bound, reliability, (1 - reliability) / range),
            MissingDataForm.SoftData => new(
                observed, reliability, (1 - reliability) / range,
                clean.Variance * (UnreliableWidth * (1 - reliability) + Uncertainty(useful))),
            MissingDataForm.Tabulated => TrustedOrNot(observed, 0), // Left to the table.
            _ => TrustedOrNot(form == MissingDataForm.Hard ? observed : bound, reliability),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Evidence OfDelta(float observed, float reliability, in Marginal clean, float useful)
    {
        float w = clean.Scale * observed + clean.Shift;
        reliability *= form == MissingDataForm.Tabulated ? useful : 1;
        return form switch
        {
            _ when reliability < LeastDeltaReliability => TrustedOrNot(observed, 0),
            MissingDataForm.Soft or MissingDataForm.Tabulated =>
                new(observed, reliability, (1 - reliability) * clean.Height * MathF.Exp(-float.MinNative(w * w, 50))),
            MissingDataForm.SoftData =>
                new(observed, Peak: 1, Rest: 0, clean.Variance * (Uncertainty(reliability) + Uncertainty(useful))),
            _ => TrustedOrNot(observed, reliability),
        };
    }
}
