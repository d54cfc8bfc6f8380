using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Warping;

/// <summary>
/// Finds the warp under which a GMM of all speech likes a speaker best (Wegmann et al. 1996). It needs no words. The noise and
/// the channel are estimated anew under each warp and added to the GMM, so that neither passes for a vocal tract.
/// </summary>
/// <remarks>Immutable.</remarks>
internal sealed class WarpSearch
{
    private const int StepsEachWay = 5, Stride = 3, EnoughFrames = 2000;
    private const double Step = 0.03, Ridge = 1e-3;

    // A pause says nothing of the voice, so only frames count that lie so many nepers over the floor, if there are enough.
    private const float LeastRise = 0.5f;
    private const int LeastFrames = 30;

    // The prior's deviation, and the frames that count as one independent observation against it.
    private const double Deviation = 0.08, FramesPerObservation = 30;

    private readonly FrequencyWarp[] _warps;
    private readonly NoiseGeometry _geometry;
    private readonly GmmStart _start;

    public WarpSearch(AcousticModel hmms, FrontEndOptions frontEnd)
    {
        _warps = [.. Enumerable.Range(-StepsEachWay, Count).Select(i => new FrequencyWarp(frontEnd, 1 + i * Step))];
        _geometry = VtsSettings.Defaults.GeometryOf(frontEnd);
        _start = (VtsSettings.Defaults with { StartStride = Stride }).StartFrom(hmms, _geometry);
    }

    /// <summary>The number of warps that it tries.</summary>
    public static int Count => 2 * StepsEachWay + 1;

    /// <summary>An even sample of a speaker's utterances. More speech would not change the choice.</summary>
    public static T[] Enough<T>(IReadOnlyList<T> utterances, Func<T, int> frames)
    {
        long stride = Math.Max(1, utterances.Sum(each => (long)frames(each)) / EnoughFrames);
        return [.. utterances.Where(each => frames(each) > 0).Where((_, i) => i % stride == 0)];
    }

    /// <summary>The log-likelihood of an utterance's loud frames under each warp. Those of several utterances add up.</summary>
    public double[] Weigh(UtteranceFeatures features)
    {
        var (frames, quiet) = (features.Vectors, _geometry.Quiet);
        float least = quiet.Floor(frames) + LeastRise * 2 / _geometry.Mismatch.Exponent;
        int[] loud = [.. Enumerable.Range(0, frames.Count).Where(t => quiet.Loudness(frames[t]) > least)];
        return Array.ConvertAll(_warps, warp => loud.Length < LeastFrames ? 0 : LogLikelihood(warp.Apply(features), loud));
    }

    /// <summary>The likeliest warp. With no evidence that is the factor 1.</summary>
    public FrequencyWarp Best(double[] logLikelihoods) => _warps.Zip(logLikelihoods)
        .MaxBy(each => each.Second / FramesPerObservation - Math.Pow((each.First.Factor - 1) / Deviation, 2) / 2).First;

    private double LogLikelihood(FrameMatrix frames, int[] loud)
    {
        var noise = _start.Estimate([frames], ChannelPrior.Usual(_geometry)).Utterances[0];
        GmmPosteriors scores = new(_start.Gmm!.AddNoise(noise, new(_geometry)), frames);
        return loud.Sum(t => (double)scores.LogLikelihood(t)) + loud.Length * LogJacobian(frames, loud);
    }

    // A warp that squeezes the features would win for that alone. It has no determinant, since it maps bands to fewer cepstra,
    // but the volume of the frames' covariance shows the same.
    private double LogJacobian(FrameMatrix frames, int[] loud)
    {
        Scatter scatter = new(_geometry.Streams, _geometry.Statics);
        double[] sums = new double[scatter.Length], row = new double[scatter.Length];
        foreach (int t in loud)
        {
            scatter.OfFrame(frames[t], row);
            Moments.Add(sums, row);
        }

        return Enumerable.Range(0, scatter.Blocks).Sum(block =>
        {
            var covariance = scatter.Covariance(sums, block);
            covariance.SetDiagonal(covariance.Diagonal() * (1 + Ridge) + Ridge);
            return covariance.Cholesky().DeterminantLn / 2;
        });
    }
}
