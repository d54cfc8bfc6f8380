using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Hmms;

/// <summary>
/// The first model, made with no alignment: every state of speech is one Gaussian over all the frames.
/// Silence starts from the quietest frames, or it would learn the beginnings and ends of words just as readily.
/// </summary>
internal sealed class FlatStart(UnitKind kind, Lexicon lexicon, int positions, HmmOptions options) : IEstimator<AcousticModel>
{
    private const long AllKey = 0, QuietKey = 1;
    private const double QuietShare = 0.1;

    /// <summary>Three states that may be skipped or gone through again, as in the Aurora-2 recipe.</summary>
    private static readonly HmmTopology SilenceTopology = new(3,
    [
        new(Transition.Entry, 0, 1),
        new(0, 0, 0.7f), new(0, 1, 0.2f), new(0, 2, 0.1f),
        new(1, 1, 0.8f), new(1, 2, 0.2f),
        new(2, 2, 0.7f), new(2, 0, 0.1f), new(2, Transition.Exit, 0.2f),
    ]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        FrameMatrix frames = utterance.Features.Vectors;
        float[] loudness = new float[frames.Count];
        for (int t = 0; t < loudness.Length && utterance.Features.Mel is { } mel; t++)
        {
            loudness[t] = TensorPrimitives.Sum(mel[t]);
        }

        float quiet = loudness.Order().ElementAt((int)(QuietShare * loudness.Length));
        double[] moments = new double[Moments.Length(frames.Width)];
        double[] all = statistics.Block(AllKey, moments.Length), quietest = statistics.Block(QuietKey, moments.Length);
        for (int t = 0; t < frames.Count; t++)
        {
            Moments.OfFrame(frames[t], moments);
            Moments.Add(all, moments);
            Moments.Add(quietest, moments, loudness[t] <= quiet ? 1 : 0);
        }
    }

    public AcousticModel Update(Statistics statistics)
    {
        List<double[]> states = [];
        double[] all = statistics.Block(AllKey, 0);
        List<Unit> units = [NewUnit(Silence.Unit, SilenceTopology, statistics.Block(QuietKey, 0)) with { IsFiller = true }];
        if (options.ShortPause)
        {
            units.Add(new(Silence.PauseUnit, HmmTopology.LeftToRight(1), [units[0].Trees[1]]) { IsFiller = true });
        }

        HashSet<string> speech = [.. lexicon.Pronunciations.Where(way => !way.IsFiller).SelectMany(way => way.Units)];
        IEnumerable<string> names = lexicon.Pronunciations.SelectMany(way => way.Units).Except([Silence.Unit]);
        foreach (string name in names.Order(StringComparer.Ordinal))
        {
            units.Add(NewUnit(name, HmmTopology.LeftToRight(positions), all) with { IsFiller = !speech.Contains(name) });
        }

        // A floor above the usual one keeps silence from claiming too few frames to learn from.
        return new(kind, units, Silence: 0, MixtureGrowth.Singles(states, Moments.Floors(all, 0.1)))
        {
            ShortPause = options.ShortPause ? 1 : null,
        };

        Unit NewUnit(string name, HmmTopology topology, double[] moments)
        {
            int first = states.Count;
            states.AddRange(Enumerable.Repeat(moments, topology.Positions));
            return new(name, topology, [.. Enumerable.Range(first, topology.Positions).Select(state => new TyingLeaf(state))]);
        }
    }
}
