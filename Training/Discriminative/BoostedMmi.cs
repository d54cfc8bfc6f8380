using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Aligning;

namespace AsrEngine.Training.Discriminative;

/// <summary>
/// The occupations of the transcript and of all sentences, less what they share, which cancels in the gradient of the objective.
/// </summary>
/// <param name="Numerator">Frames that the transcript gives a state more often than all sentences together do.</param>
/// <param name="Denominator">Frames that all sentences together give a state more often than the transcript does.</param>
/// <param name="LogPosterior">
/// The objective: the log probability of the transcript among its competitors, up to a constant.
/// </param>
internal sealed record MmiOccupations(Alignment Numerator, Alignment Denominator, double LogPosterior);

/// <summary>
/// The statistics of boosted maximum mutual information (Povey et al. 2008): forward-backward once over the transcript and once
/// over its rivals. Scores are scaled down so that near misses count, and a rival gains a boost for each frame at which it is in
/// a wrong state, so that the transcript must win by a margin.
/// </summary>
internal sealed class BoostedMmi(Rivals rivals, float boost = 0.1f)
{
    private const int Block = IAcousticScorer.BlockFrames;
    private const float LeastWeight = 0.02f;

    /// <summary>Null if the utterance has no transcript or does not fit it.</summary>
    public MmiOccupations? Compare(Utterance utterance, IAcousticScorer scorer)
    {
        var (beams, wordEndBeam) = rivals.Pruning;
        if (rivals.Of(utterance) is not var (transcript, others)
            || ForwardBackward.Run(transcript, new BoostedScorer(scorer, rivals.Scale, 0, default), beams) is not { } right)
        {
            return null;
        }

        BoostedScorer boosted = new(scorer, rivals.Scale, boost, right.Alignment.Occupations);
        PathPosteriors? all = ForwardBackward.Run(others, boosted, beams, wordEndBeam);
        return all is null ? null : Subtract(right.Alignment, all.Alignment);
    }

    private static MmiOccupations Subtract(Alignment right, Alignment all)
    {
        List<Occupation> numerator = [], denominator = [];
        Dictionary<int, float> balance = [];
        ReadOnlySpan<Occupation> plus = right.Occupations.Span, minus = all.Occupations.Span;
        for (int frame = 0; !plus.IsEmpty || !minus.IsEmpty; frame++)
        {
            balance.Clear();
            Take(ref plus, frame, 1, balance);
            Take(ref minus, frame, -1, balance);
            foreach (var (state, weight) in balance)
            {
                if (Math.Abs(weight) >= LeastWeight)
                {
                    (weight > 0 ? numerator : denominator).Add(new(frame, state, Math.Abs(weight)));
                }
            }
        }

        return new(new(numerator.ToArray(), 0), new(denominator.ToArray(), 0), right.LogLikelihood - all.LogLikelihood);
    }

    private static void Take(ref ReadOnlySpan<Occupation> occupations, int frame, float sign, Dictionary<int, float> balance)
    {
        for (; !occupations.IsEmpty && occupations[0].Frame == frame; occupations = occupations[1..])
        {
            balance[occupations[0].State] = balance.GetValueOrDefault(occupations[0].State) + sign * occupations[0].Weight;
        }
    }

    /// <summary>Scales the scores, and lowers each by the boost times the probability that its state is the right one.</summary>
    private sealed class BoostedScorer(IAcousticScorer scorer, float scale, float boost, ReadOnlyMemory<Occupation> right)
        : IAcousticScorer
    {
        private int _start;

        public int FramesReady => scorer.FramesReady;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
        {
            scorer.Score(first, count, states, scores);
            TensorPrimitives.Multiply(scores[..(states.Length * Block)], scale, scores);
            ReadOnlySpan<Occupation> all = right.Span;
            _start = first == 0 ? 0 : _start;
            while (_start < all.Length && all[_start].Frame < first)
            {
                _start++;
            }

            for (int i = 0; i < states.Length; i++)
            {
                for (int at = _start; at < all.Length && all[at].Frame < first + count; at++)
                {
                    if (all[at].State == states[i])
                    {
                        scores[i * Block + all[at].Frame - first] -= boost * all[at].Weight;
                    }
                }
            }
        }
    }
}
