using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Decoding.Verification;

/// <summary>The numbers of utterance verification, which training fits to a model and its chain.</summary>
/// <param name="Weights">One for each input of <see cref="WordCues"/>.</param>
/// <param name="SteadyNoiseOdds">The log odds that the words which the model makes of steady noise stay under.</param>
internal sealed record VerifierWeights(IReadOnlyList<double> Weights, double SteadyNoiseOdds)
{
    public ConfidenceModel Confidence { get; init; } = ConfidenceModel.Prior;

    /// <summary>The same as <see cref="ForGaussians"/>, for scores that are the logs of a network's posteriors.</summary>
    public static VerifierWeights ForNetwork { get; } = new([-5.5, 1, 0, 0, 0, 0, -0.45, 0, 3, 1.7], 0);

    /// <summary>
    /// The centre of training's prior, which also serves a chain that nothing was fitted to. It comes from development streams:
    /// whole-word and phone models, seen and unseen speakers, and recorded and generated noises at 7 to 25 dB.
    /// </summary>
    /// <param name="modelsNoise">Whether the chain adds the noise to its states, which then fit that noise all alike.</param>
    public static VerifierWeights ForGaussians(bool modelsNoise) =>
        new([-17.7, 5.1, -3.5, 3.5, 1.2, -4.75, -0.42, -0.16, 1.9, 0], modelsNoise ? -6.5 : -2);

    public static VerifierWeights Read(Section section, string origin)
    {
        SectionReader reader = new(origin, "verifier", section, newestVersion: 3);
        int count = ForNetwork.Weights.Count;
        double[] weights = reader.Version > 2 ? [.. reader.ReadFloats(count)] : [.. reader.ReadFloats(count - 1), 0];
        return new(weights, reader.ReadDouble())
        {
            Confidence = reader.Version > 1 ? ConfidenceModel.Read(reader) : ConfidenceModel.Prior,
        };
    }

    public Section Write() => SectionWriter.Create(3, writer =>
    {
        writer.Write([.. Weights.Select(weight => (float)weight)]);
        writer.Write(SteadyNoiseOdds);
        Confidence.Write(writer);
    });

    /// <summary>The log odds that a word in a stream was spoken.</summary>
    public double LogOdds(WordCues cues) => cues.Inputs().Zip(Weights, (input, weight) => input * weight).Sum();
}
