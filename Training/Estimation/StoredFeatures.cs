using AsrEngine.Data.Features;

namespace AsrEngine.Training.Estimation;

/// <summary>An utterance's features in a <see cref="ScratchFile"/>.</summary>
internal sealed class StoredFeatures(string id, Func<FrameMatrix> vectors, Func<FrameMatrix>? mel)
{
    /// <summary>A fresh copy.</summary>
    public UtteranceFeatures Read(bool withMel = true) => new(id, vectors(), withMel ? mel?.Invoke() : null);
}
