using System.Numerics.Tensors;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Networks;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Neural;

/// <summary>Gives each utterance the network's scores, with a share of the scores that it came with.</summary>
/// <param name="model">The network.</param>
/// <param name="gaussians">The weight of the scores that it came with.</param>
/// <param name="mapping">The front end's transform, if a stage has mapped the statics, so that the network follows it.</param>
/// <param name="background">Unless it is to follow a stream.</param>
internal sealed class NeuralCompensator(HybridModel model, float gaussians, CepstralTransform? mapping, Background? background)
    : Compensator
{
    private readonly (LinearMap Forward, LinearMap Inverse)? _transform =
        mapping is null ? null : (new(mapping.Forward), new(mapping.Inverse));

    public override bool IsIncremental => _transform is null && background is null;

    public static InputException NoAudio(string origin) =>
        new(origin, "holds features, but the network listens to the mel energies. Give the audio, or do without neural.");

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
    [
        .. utterances.Select(utterance =>
        {
            NetworkScorer network = new(model, MelOf(utterance.Features), background);
            return utterance with
            {
                Scorer = gaussians > 0 ? new SummedScorer(network, 1, utterance.Scorer, gaussians) : network,
            };
        }),
    ];

    // What a mapping changed in the cepstra is added to the mel energies, whose finer detail it never saw.
    private FrameMatrix MelOf(UtteranceFeatures features)
    {
        FrameMatrix mel = features.Mel ?? throw NoAudio(features.Id);
        if (_transform is not var (forward, inverse))
        {
            return mel;
        }

        FrameMatrix change = new(forward.Outputs, mel.Count), mapped = new(mel.Width, mel.Count);
        forward.MapRows(mel.Values, change.Values);
        TensorPrimitives.Subtract(features.Vectors.Columns(0, forward.Outputs).Values, change.Values, change.Values);
        inverse.MapRows(change.Values, mapped.Values);
        TensorPrimitives.Add(mapped.Values, mel.Values, mapped.Values);
        return mapped;
    }
}
