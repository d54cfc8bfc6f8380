using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Projection;

/// <summary>
/// Joins the scores of <see cref="ProjectedGaussians"/> to those of a method that models the noise in the cepstra. That one gives
/// the channel and a path. The path chooses each utterance's set of Gaussians, and gives the speaker a CMLLR transform.
/// </summary>
/// <param name="cepstral">The method that models the noise.</param>
/// <param name="projected">The Gaussians.</param>
/// <param name="hmms">The model whose states they belong to.</param>
/// <param name="share">Their share of the scores in noise.</param>
/// <param name="adapts">Whether there is a transform.</param>
internal sealed class ProjectedCompensator(
    Compensator cepstral, ProjectedGaussians projected, AcousticModel hmms, float share, bool adapts) : Compensator
{
    // Gaussians share the frames out badly until a first transform has moved them.
    private const int Rounds = 3;

    // Where the quiet set wins there is little noise to model, and the cepstral scores keep only this part of their share.
    private const float InQuiet = 0.25f;

    private readonly float[] _stateWeights = FrameTargets.StateWeights(hmms, ProjectedGaussians.SilenceWeight);

    public override bool PoolsSpeaker => cepstral.PoolsSpeaker;

    public override bool RemembersSpeaker => true;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        IReadOnlyList<Acoustics> first = cepstral.Compensate(utterances, align);
        Alignment?[] paths = [.. first.Select(each => align(each))];
        Acoustics[] own = [.. utterances.Select((each, u) => Projected(each.Features, first[u].Noise!, paths[u]))];

        OnlineCmllr? earlier = PoolsSpeaker ? utterances[0].Speaker.Find<Adaptation>()?.Cmllr : null, cmllr = null;
        for (int round = 0; adapts && round < Rounds; round++)
        {
            AffineTransform? last = cmllr?.Transform;
            IEnumerable<Acoustics> moved = own.Select(each => last?.Rescore(each) ?? each);
            cmllr = new(ProjectedGaussians.Rule, _stateWeights, earlier, moved.Zip(paths));
        }

        return
        [
            .. first.Zip(own, (noisy, second) => noisy with
            {
                Scorer = Joined(noisy, cmllr?.Transform?.Rescore(second) ?? second),
                Speaker = noisy.Speaker.With(new Adaptation(cmllr)),
            }),
        ];
    }

    private SummedScorer Joined(Acoustics noisy, Acoustics second)
    {
        float rest = (1 - share) * (second.Gaussians == projected.Quiet ? InQuiet : 1);
        return new(noisy.Scorer, rest, second.Scorer, 1 - rest);
    }

    private Acoustics Projected(UtteranceFeatures features, NoiseModel noise, Alignment? path)
    {
        FrameMatrix vectors = projected.Project(ProjectedGaussians.Statics(features.Vectors, noise.Channel));
        double? Fit(MixtureSet set) => path?.Score(new GaussianScorer(set, vectors));
        MixtureSet best = Fit(projected.Quiet) > Fit(projected.Noisy) ? projected.Quiet : projected.Noisy;
        return new(features with { Vectors = vectors }, best);
    }

    private sealed record Adaptation(OnlineCmllr? Cmllr);
}
