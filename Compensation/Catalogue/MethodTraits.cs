namespace AsrEngine.Compensation.Catalogue;

/// <summary>Where a method acts. A chain runs in this order; methods at one place keep the order they were written in.</summary>
public enum MethodPlace
{
    /// <summary>A front-end stage on the spectrum.</summary>
    Spectrum,

    /// <summary>A front-end stage that replaces the mel filters.</summary>
    Filterbank,

    /// <summary>A front-end stage on the log mel energies.</summary>
    Mel,

    /// <summary>A front-end stage on the static features.</summary>
    Statics,

    /// <summary>A front-end stage on the whole vectors.</summary>
    Vectors,

    /// <summary>A compensator: it works against the HMMs, and changes the features, the Gaussians or the scorer.</summary>
    Model,

    /// <summary>A compensator that works inside the search.</summary>
    Tokens,
}

/// <summary>What a method cannot work without.</summary>
[Flags]
public enum MethodNeeds
{
    /// <summary>Nothing.</summary>
    None = 0,

    /// <summary>A part fitted in training.</summary>
    Fitting = 1,

    /// <summary>
    /// HMMs trained through it. Training applies such a stage to all its data, and skips other stages on clean data.
    /// </summary>
    MatchedModel = 2,

    /// <summary>Noisy recordings to fit on.</summary>
    NoisyData = 4,

    /// <summary>Clean and noisy recordings of the same speech, paired by id.</summary>
    StereoData = 8,

    /// <summary>A first decoding pass.</summary>
    FirstPass = 16,

    /// <summary>The end of the utterance, before it gives anything.</summary>
    WholeUtterance = 32,

    /// <summary>Features that are still a fixed linear map of the log mel energies, with c0.</summary>
    PlainFeatures = 64,

    /// <summary>Features that each belong to one frequency band.</summary>
    LocalFeatures = 128,

    /// <summary>Scores that come from plain Gaussian mixtures.</summary>
    Gaussians = 256,

    /// <summary>Vectors that are statics followed by their deltas.</summary>
    Deltas = 512,

    /// <summary>The log mel energies, which it reads in place of the vectors.</summary>
    MelEnergies = 1024,
}

/// <summary>What a method takes away from the others in its chain.</summary>
[Flags]
public enum MethodEffects
{
    /// <summary>Nothing.</summary>
    None = 0,

    /// <summary>The features are no longer a fixed linear map of the log mel energies. A constant shift does not count.</summary>
    WarpsFeatures = 1,

    /// <summary>Each feature comes to depend on many frequency bands.</summary>
    MixesBands = 2,

    /// <summary>The scores are no longer those of plain Gaussian mixtures.</summary>
    ReplacesScorer = 4,

    /// <summary>The noise is now part of the Gaussians, so a second such method would count it twice.</summary>
    ModelsNoise = 8,

    /// <summary>The vectors are no longer statics followed by their deltas.</summary>
    ReplacesDeltas = 16,
}

/// <summary>What the rules of chains need to know about a method.</summary>
public readonly record struct MethodTraits(
    MethodPlace Place, MethodNeeds Needs = MethodNeeds.None, MethodEffects Effects = MethodEffects.None);
