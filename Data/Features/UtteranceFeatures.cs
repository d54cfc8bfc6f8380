namespace AsrEngine.Data.Features;

/// <summary>What the front end makes of one utterance. In live use the matrices grow as audio arrives.</summary>
/// <param name="Id">The id of the utterance.</param>
/// <param name="Vectors">What the HMMs score: statics, then deltas, then delta-deltas, unless a stage reshapes them.</param>
/// <param name="Mel">
/// Natural logs of the mel energies as observed, before any stage that rewrites them. Null for ready-made features.
/// </param>
public sealed record UtteranceFeatures(string Id, FrameMatrix Vectors, FrameMatrix? Mel = null);
