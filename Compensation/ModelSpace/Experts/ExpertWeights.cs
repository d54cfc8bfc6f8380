using System.Numerics;
using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Experts;

/// <summary>How well each expert explains a frame that spent some weight in a class, up to a common factor.</summary>
internal readonly record struct ExpertFit(int Class, float Weight, double[] Likelihoods);

/// <summary>P(expert | class). Expert l trusts stream b if bit b of l is set, so the last expert trusts them all.</summary>
/// <param name="Streams">The names of the streams.</param>
/// <param name="Classes">The names of the classes: the model's words or phones.</param>
/// <param name="ClassOfState">The class of each state.</param>
/// <param name="Weights">A row per class, a column per expert.</param>
internal sealed record ExpertWeights(string[] Streams, string[] Classes, int[] ClassOfState, float[] Weights)
    : Estimate("expert_weights", EstimateKind.Table, new FrameMatrix(1 << Streams.Length, Weights))
{
    public const int Iterations = 10;

    private const double Floor = 1e-3;

    public int Experts => 1 << Streams.Length;

    public static ExpertWeights Equal(AcousticModel hmms, FeatureSubset[] streams) => new(
        [.. streams.Select(stream => stream.Name)], [.. hmms.Units.Select(unit => unit.Name)],
        Array.ConvertAll(hmms.UnitOfStates(), unit => unit < 0 ? hmms.Silence : unit),
        [.. Enumerable.Repeat(1f / (1 << streams.Length), hmms.Units.Count << streams.Length)]);

    /// <summary>Whether only the experts that trust one stream are in use.</summary>
    public bool IsSingle { get; private init; }

    public ExpertWeights With(float[] weights) => new(Streams, Classes, ClassOfState, weights) { IsSingle = IsSingle };

    /// <summary>Equal weights on the experts that trust one stream.</summary>
    public ExpertWeights Single() =>
        With([.. Weights.Select((_, i) => BitOperations.IsPow2(i % Experts) ? 1f / Streams.Length : 0)]) with { IsSingle = true };

    public ReadOnlySpan<float> Of(int @class) => Weights.AsSpan(@class * Experts, Experts);

    /// <summary>The E step: shares each frame among the experts.</summary>
    public void Accumulate(IEnumerable<ExpertFit> frames, Statistics statistics)
    {
        double[] shares = new double[Experts];
        foreach (var (@class, weight, likelihoods) in frames)
        {
            TensorPrimitives.ConvertChecked(Of(@class), shares.AsSpan());
            TensorPrimitives.Multiply(shares, likelihoods, shares);
            double[] counts = statistics.Block(@class, Experts);
            TensorPrimitives.MultiplyAdd(shares, weight / Math.Max(TensorPrimitives.Sum<double>(shares), 1e-300), counts, counts);
        }
    }

    /// <summary>
    /// The M step. Each class also gets some frames shared as all classes share theirs, so a rare one follows the rest.
    /// </summary>
    public ExpertWeights Update(Statistics statistics, double tyingFrames = 50)
    {
        double[][] counts = [.. Classes.Select((_, @class) => statistics.Block(@class, Experts))];
        double[] pooled = Normalized(Enumerable.Range(0, Experts).Select(expert => counts.Sum(row => row[expert]) + 1e-12));
        return With(
        [
            .. from row in counts
               let shares = Normalized(row.Zip(pooled, (own, common) => own + (tyingFrames + 1e-12) * common))
               from weight in Normalized(
                   shares.Select((share, l) => IsSingle && !BitOperations.IsPow2(l) ? 0 : Math.Max(share, Floor)))
               select (float)weight,
        ]);
    }

    /// <summary>The probability that a class trusts a stream: the weight of all the experts that do.</summary>
    public double Trust(int @class, int stream) =>
        Enumerable.Range(0, Experts).Where(expert => (expert >> stream & 1) == 1).Sum(expert => Of(@class)[expert]);

    private static double[] Normalized(IEnumerable<double> values)
    {
        double[] shares = [.. values];
        TensorPrimitives.Divide(shares, TensorPrimitives.Sum<double>(shares), shares);
        return shares;
    }
}
