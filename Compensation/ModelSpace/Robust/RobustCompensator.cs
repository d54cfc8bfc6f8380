using System.Runtime.CompilerServices;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// The schedule of robust. Its parts share one pass over each utterance, which is why they are not a chain. A GMM finds the noise
/// and the channel; a few utterances choose the speaker clusters; the paths of all then refine the noise and give a CMLLR
/// transform; and the burst model scores the last pass.
/// </summary>
internal sealed class RobustCompensator(
    SpeakerClusters trained, GarbageModel? garbage, NoiseGeometry geometry, RobustSettings settings) : Compensator
{
    private const int UtterancesForClusters = 6;

    private readonly ConditionalWeakTable<MixtureSet, SpeakerClusters> _clusters = [];
    private readonly ConditionalWeakTable<MixtureSet, GmmStart> _starts = [];
    private readonly float[] _stateWeights = FrameTargets.StateWeights(trained.Hmms, silence: 1);

    public override bool PoolsSpeaker => settings.Pools;

    public override bool RemembersSpeaker => true;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        SpeakerState known = settings.Pools ? utterances[0].Speaker : Forget(utterances[0].Speaker);
        FrameMatrix[] frames = [.. utterances.Select(utterance => utterance.Features.Vectors)];
        ChannelPrior prior = known.Find<ChannelPrior>() ?? ChannelPrior.Usual(geometry);
        GmmStart start =
            _starts.GetValue(utterances[0].Gaussians, _ => settings.Vts.StartFrom(ClustersOf(utterances[0]).Hmms, geometry));
        SpeakerConditions conditions = start.Estimate(frames, prior);

        TaylorExpansion expansion = new(geometry);
        var paths = new Alignment?[frames.Length];
        var pauses = new PauseModel?[frames.Length];
        ClusterEvidence evidence = WeighClusters(utterances, conditions.Utterances, expansion, Pass);
        if (known.Find<ClusterEvidence>() is { } earlier && evidence.IsOfAnotherSpeakerThan(earlier))
        {
            return Compensate([.. utterances.Select(utterance => utterance with { Speaker = Forget(known) })], align);
        }

        evidence = evidence.After(known.Find<ClusterEvidence>());
        float[] weights = evidence.Weights();
        var blends = utterances.Select(ClustersOf).Distinct().ToDictionary(own => own, own => new CleanModel(own.Blend(weights)));
        CleanModel[] clean = [.. utterances.Select(utterance => blends[ClustersOf(utterance)])];

        BurstModel? bursts = settings.Bursts(start.Gmm!, geometry);
        var statistics = new StatisticsBlock[frames.Length][];
        for (int u = 0; u < frames.Length; u++)
        {
            Acoustics noisy = InNoise(u);
            Alignment? path = paths[u] ?? Pass(u, noisy);
            paths[u] = path is null ? null : bursts?.BetweenBursts(path, noisy, expansion) ?? path;
            statistics[u] = paths[u] is { } calm ? clean[u].Gather(calm, noisy) : [];
        }

        conditions = new NoiseReestimator(geometry, prior).Improve(conditions, statistics, settings.Vts.Steps);
        OnlineCmllr? cmllr = Adapt(InNoise);

        // With no cluster to start from, Gaussians share the frames out badly until a first transform has moved them.
        if (trained is { Count: 0, Hmms.Kind: not UnitKind.Word } && cmllr?.Transform is { } first)
        {
            cmllr = Adapt(u => first.Rescore(InNoise(u)));
        }

        SpeakerState after = conditions.AddTo(known, prior, frames, geometry).With(evidence.Latest()).With(cmllr);
        return [.. Enumerable.Range(0, frames.Length).Select(Finish)];

        Acoustics InNoise(int u) => clean[u].InNoise(utterances[u], conditions.Utterances[u], expansion);

        OnlineCmllr? Adapt(Func<int, Acoustics> scored) => settings.Cmllr is { } rule
            ? new(rule, _stateWeights, known.Find<OnlineCmllr>(), paths.Select((path, u) => (scored(u), path)))
            : null;

        // It keeps what it finds, which spares the utterances that chose the clusters another pass.
        Alignment? Pass(int u, Acoustics noisy)
        {
            (paths[u], pauses[u]) = garbage?.Align(noisy, expansion, align) ?? (align(noisy), null);
            return paths[u];
        }

        Acoustics Finish(int u)
        {
            Acoustics result = InNoise(u) with { Speaker = after };
            result = trained.Count == 0 ? result : result.With(new Estimate("speaker_clusters", EstimateKind.Numbers, weights));
            result = bursts?.Apply(result, clean[u], expansion) ?? result;
            result = garbage?.AddTo(result, expansion, pauses[u]) ?? result;
            return cmllr?.Transform?.Apply(result) ?? result;
        }
    }

    private static SpeakerState Forget(SpeakerState known) =>
        known.With<ChannelPrior>(null).With<ClusterEvidence>(null).With<OnlineCmllr>(null);

    private SpeakerClusters ClustersOf(Acoustics utterance) => _clusters.GetValue(utterance.Gaussians, trained.MovedTo);

    private ClusterEvidence WeighClusters(
        IReadOnlyList<Acoustics> utterances, NoiseModel[] noises, TaylorExpansion expansion,
        Func<int, Acoustics, Alignment?> pass)
    {
        FrameMatrix rows = new(Math.Max(1, trained.Count));
        int stride = (utterances.Count + UtterancesForClusters - 1) / UtterancesForClusters;
        for (int u = 0; u < utterances.Count && trained.Count > 0; u += stride)
        {
            var (clusters, noise) = (ClustersOf(utterances[u]), noises[u]);
            if (pass(u, clusters.Independent.InNoise(utterances[u], noise, expansion)) is { } path)
            {
                clusters.Score(utterances[u].Features.Vectors, path, set => new CleanModel(set).AddNoise(noise, expansion), rows);
            }
        }

        return new(rows);
    }
}
