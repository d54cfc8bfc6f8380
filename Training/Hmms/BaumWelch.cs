using AsrEngine.Data;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Training.Hmms;

/// <summary>
/// One pass of re-estimation, over a set that <paramref name="model"/> has aligned. It uses the compensated features
/// and posteriors. Its keys are all below the number of states, so an estimator that wraps it may use the rest, and one that
/// has its own update for the Gaussians can put them in the result with <see cref="MixtureSet.With"/>.
/// </summary>
internal sealed class BaumWelch(AcousticModel model, HmmOptions? options = null, ILogger? logger = null)
    : IEstimator<AcousticModel>
{
    private const long LikelihoodKey = -1, TransitionsKey = -2;
    private const double LeastTransition = 1e-3;

    private readonly HmmOptions _options = options ?? new();

    /// <summary>The frames that vouch for an average Gaussian as it is. Above 0, they replace the smoothing (MAP).</summary>
    public double Tau { get; init; }

    /// <summary>The log-likelihood of the aligned utterances under the model that the pass started from.</summary>
    public static double LogLikelihood(Statistics statistics) => statistics.Block(LikelihoodKey, 1)[0];

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance is not { Alignment: { } alignment, Acoustics: { } acoustics })
        {
            return;
        }

        statistics.Block(LikelihoodKey, 1)[0] += alignment.LogLikelihood;
        utterance.Posteriors?.CountTransitions(unit => TransitionCounts(statistics, unit));
        new MixtureStatistics(model.Mixtures, statistics).Add(alignment, acoustics);
    }

    /// <exception cref="AsrException">No utterance could be aligned.</exception>
    public AcousticModel Update(Statistics statistics)
    {
        MixtureStatistics mixtures = new(model.Mixtures, statistics);
        mixtures.AddPrior(Tau);
        double[][] states = [.. Enumerable.Range(0, model.Mixtures.Count).Select(mixtures.Total)];
        double[] all = Moments.Sum(states);
        if (all[0] == 0)
        {
            throw new AsrException("No utterance could be aligned with its transcript. Check that the two belong together.");
        }

        logger?.LogDebug(
            "{Gaussians} Gaussians: log-likelihood {PerFrame:F3} a frame over {Frames:F0} frames.",
            model.Mixtures.GaussianCount, LogLikelihood(statistics) / all[0], all[0]);
        Unit Updated(Unit unit, int i) => unit with { Topology = Update(unit.Topology, TransitionCounts(statistics, i)) };
        return model with
        {
            Units = [.. model.Units.Select(Updated)],
            Mixtures = mixtures.Update(Moments.Floors(all, _options.VarianceFloor), Tau > 0 ? 0 : _options.VarianceSmoothing),
            StateShares = [.. states.Select(state => (float)(state[0] / all[0]))],
        };
    }

    // a_ij = count_ij / sum_k count_ik, floored so that no move is ever lost. A position never left keeps its moves.
    private static HmmTopology Update(HmmTopology topology, double[] counts)
    {
        Transition[] moves = [.. topology.Transitions];
        foreach (IGrouping<int, int> siblings in Enumerable.Range(0, moves.Length).GroupBy(i => moves[i].From))
        {
            double total = siblings.Sum(i => counts[i]), floor = LeastTransition * total;
            double floored = siblings.Sum(i => Math.Max(counts[i], floor));
            foreach (int i in siblings.Where(_ => total >= 1))
            {
                moves[i] = moves[i] with { Probability = (float)(Math.Max(counts[i], floor) / floored) };
            }
        }

        return topology with { Transitions = moves };
    }

    private double[] TransitionCounts(Statistics statistics, int unit) =>
        statistics.Block(TransitionsKey - unit, model.Units[unit].Topology.Transitions.Count);
}
