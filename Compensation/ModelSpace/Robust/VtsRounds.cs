using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>The rounds of robust's training. Each scores speech through vts, and updates the clean Gaussians.</summary>
internal sealed record VtsRounds(FitContext Context)
{
    private static readonly VtsSettings OnePass =
        VtsSettings.Defaults with { Passes = 1, Spread = 0, StartComponents = 32, StartStride = 6 };

    public NoiseGeometry Geometry { get; } = OnePass.GeometryOf(Context.FrontEnd);

    /// <summary>What each speaker's features go through first.</summary>
    public SpeakerWarps Warps { get; init; } = SpeakerWarps.None;

    /// <summary>What they go through next.</summary>
    public SpeakerTransforms Transforms { get; init; } = SpeakerTransforms.None;

    public GarbageModel? Garbage { get; init; }

    /// <summary>What finds the noise and the channel, against the context's HMMs as they are now.</summary>
    public GmmStart Start() => OnePass.StartFrom(Context.Hmms, Geometry);

    public Compensator Vts(AcousticModel model, GmmStart start) =>
        new VtsCompensator(model, Geometry, OnePass) { Start = start, Garbage = Garbage };

    /// <summary>The speech as a model scores it through the warps, the transforms, and then any other compensators.</summary>
    public TrainingSet Align(TrainingSet speech, AcousticModel model, params Compensator[] others) =>
        Warps.Apply(speech).AlignedBy(model, Context.Lexicon, [Transforms.For(speech.Corpus), .. others]);

    /// <summary>Noise-adaptive training, in which each Gaussian resists as if tau frames vouched for it.</summary>
    public AcousticModel Nat(AcousticModel model, TrainingSet speech, GmmStart start, double tau) =>
        Align(speech, model, Vts(model, start))
            .Estimate(new CleanModelEstimator(model, Geometry, tau), "Noise-adaptive training").Model;

    /// <summary>Boosted MMI against a loop of some words.</summary>
    public AcousticModel Mmi(AcousticModel model, TrainingSet speech, GmmStart start, double tau, string[] words)
    {
        BoostedMmi mmi = new(new LoopRivals(model, Context.Lexicon, words, Context.Search));
        var (updated, objective) =
            Align(speech, model, Vts(model, start)).Estimate(new MmiEstimator(model, Geometry, mmi, tau), "MMI training");
        Context.Logger.LogDebug("Log posterior of the transcripts: {Objective:F4} a frame.", objective);
        return updated;
    }
}
