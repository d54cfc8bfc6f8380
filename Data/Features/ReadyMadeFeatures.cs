using System.Numerics.Tensors;

namespace AsrEngine.Data.Features;

/// <summary>The front end of a model whose features another program makes.</summary>
internal static class ReadyMadeFeatures
{
    public static FrontEndOptions FrontEnd(int statics, int deltaOrder) =>
        new() { Kind = FeatureKind.ReadyMade, Cepstra = statics, MelBands = statics, Lifter = 0, DeltaOrder = deltaOrder };

    /// <summary>
    /// The front end for frames like these. Archives do not say whether they hold deltas, so the numbers are asked.
    /// </summary>
    public static FrontEndOptions FrontEndFor(FrameMatrix frames)
    {
        int order = Enumerable.Range(1, 3).FirstOrDefault(order => HasDeltas(frames, order));
        return FrontEnd(frames.Width / (order + 1), order > 0 ? order : new FrontEndOptions().DeltaOrder);
    }

    /// <summary>
    /// Whether the second block of columns goes with the slopes of the first. Other windows give a cosine over 0.7 too.
    /// </summary>
    private static bool HasDeltas(FrameMatrix frames, int order)
    {
        if (frames.Width % (order + 1) != 0)
        {
            return false;
        }

        int statics = frames.Width / (order + 1);
        FrameMatrix slopes =
            FeatureExtractor.AddDeltas(frames.Columns(0, statics), new() { DeltaOrder = 1 }).Columns(statics, statics);
        return TensorPrimitives.CosineSimilarity(slopes.Values, frames.Columns(statics, statics).Values) > 0.7;
    }
}
