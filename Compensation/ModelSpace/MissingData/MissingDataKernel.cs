using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>Scores Gaussians against evidence. As in the Gaussian kernel, each vector lane holds a different frame.</summary>
internal abstract class MissingDataKernel
{
    public static MissingDataKernel Widest(MissingDataForm form) => Lanes.Widest switch
    {
        16 => For<Lanes512>(form),
        8 => For<Lanes256>(form),
        _ => For<Lanes128>(form),
    };

    public static MissingDataKernel For<T>(MissingDataForm form)
        where T : struct, ILanes<T> => form switch
        {
            MissingDataForm.Hard => new MissingDataKernel<T, TrustedOrMissing<T>, TrustedOrMissing<T>>(),
            MissingDataForm.Bounded => new MissingDataKernel<T, Bounded<T>, TrustedOrMissing<T>>(),
            MissingDataForm.Soft => new MissingDataKernel<T, Bounded<T>, Blended<T>>(),
            MissingDataForm.Tabulated => new MissingDataKernel<T, TrustedOrMissing<T>, Blended<T>>(),
            _ => new MissingDataKernel<T, BlurredBounded<T>, Blurred<T>>(),
        };

    /// <summary>Writes ln(weight times the integral of the Gaussian against the evidence) for each frame of the block.</summary>
    public abstract void LogDensity(Marginals model, int gaussian, EvidenceBlock evidence, Span<float> row);
}

internal sealed class MissingDataKernel<T, TStatics, TDeltas> : MissingDataKernel
    where T : struct, ILanes<T>
    where TStatics : struct, ICellRule<T>
    where TDeltas : struct, ICellRule<T>
{
    // So many factors of 1e-9 still fit a float. After them the product's exponent is moved aside, which is exact.
    private const int SafeFactors = 4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void LogDensity(Marginals model, int gaussian, EvidenceBlock evidence, Span<float> row)
    {
        ReadOnlySpan<Marginal> marginals = model.Of(gaussian);
        ArgumentOutOfRangeException.ThrowIfNotEqual(evidence.HasPeak.Length, marginals.Length);
        ref float output = ref row[..IAcousticScorer.BlockFrames][0];
        for (int lane = 0; lane < evidence.Count; lane += T.Count)
        {
            T statics = Cost<TStatics>(evidence, lane, 0, marginals[..model.Statics]);
            T deltas = Cost<TDeltas>(evidence, lane, model.Statics, marginals[model.Statics..]);
            (T.All(model.LogWeights[gaussian]) - statics - deltas).Store(ref output, lane);
        }
    }

    // In noise most deltas are missing for a whole vector of frames, and cost only a test.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Cost<TRule>(EvidenceBlock evidence, int lane, int firstFeature, ReadOnlySpan<Marginal> marginals)
        where TRule : struct, ICellRule<T>
    {
        ReadOnlySpan<uint> hasPeak = evidence.HasPeak.AsSpan(firstFeature, marginals.Length);
        ref float cell = ref Unsafe.Add(ref evidence.Parts[lane], firstFeature * EvidenceBlock.Stride);
        uint frames = (1u << T.Count) - 1 << lane;
        T cost = default, product = T.All(1), exponents = default;
        for (int i = 0, factors = 0; i < marginals.Length; i++)
        {
            if (TRule.HasBound || (hasPeak[i] & frames) != 0)
            {
                product *= TRule.Integrate(in Unsafe.Add(ref cell, i * EvidenceBlock.Stride), in marginals[i], ref cost);
                if (TRule.HasFactor && (++factors & SafeFactors - 1) == 0)
                {
                    product = T.Mantissa(product, out T exponent);
                    exponents += exponent;
                }
            }
        }

        if (!TRule.HasFactor)
        {
            return cost;
        }

        product = T.Mantissa(product, out T last);
        return cost - T.MultiplyAdd(exponents + last, T.All(MathF.Log(2)), T.Log(product));
    }
}
