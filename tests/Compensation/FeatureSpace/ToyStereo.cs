using System.Numerics.Tensors;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;

namespace AsrEngine.Compensation.Tests.FeatureSpace;

/// <summary>Stereo data from ready-made frames, and ways to run a mapping over them.</summary>
internal static class ToyStereo
{
    public static StereoData Stereo(this FeatureCorpus corpus, IReadOnlyList<(FrameMatrix Clean, FrameMatrix Noisy)> pairs)
    {
        var set =
            corpus.Set(pairs.Select((pair, i) => FeatureCorpus.Utterance(new('u', i + 1), pair.Noisy)), pairs[0].Noisy.Width);
        return new(set.WithTwins(utterance => new(utterance.Source.Id, pairs[utterance.Source.Id.Length - 1].Clean)));
    }

    /// <summary>Frames of the same shape, with a value for each frame and feature.</summary>
    public static FrameMatrix Like(this FrameMatrix frames, Func<int, int, double> value) =>
        new(frames.Width, [.. Enumerable.Range(0, frames.Values.Length)
            .Select(n => (float)value(n / frames.Width, n % frames.Width))]);

    public static FrameMatrix Map(this FrontEndStage stage, FrameMatrix frames) => StagePipeline.Run([stage], frames);

    public static void AssertClose(FrameMatrix expected, FrameMatrix actual, double tolerance)
    {
        float[] gaps = new float[expected.Values.Length];
        TensorPrimitives.Subtract(expected.Values, actual.Values, gaps);
        Assert.InRange(TensorPrimitives.MaxMagnitude(gaps), -tolerance, tolerance);
    }

    public static double SquaredError(FrameMatrix expected, FrameMatrix actual) =>
        expected.Values.ToArray().Zip(actual.Values.ToArray(), (a, b) => Math.Pow(a - b, 2)).Average();
}
