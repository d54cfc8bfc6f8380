using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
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
/// The statistics of boosted maximum mutual information (Povey et al. 2008), with no lattices: forward-backward once over
/// the transcript and once over a loop of all the words. Scores are scaled down so that near misses count, and a competitor
/// gains a boost for each frame at which it is in a wrong state, so that the transcript must win by a margin.
/// </summary>
internal sealed class BoostedMmi
{
    /// <summary>The factor on every log probability.</summary>
    public const float Scale = 0.05f;

    private const int Block = IAcousticScorer.BlockFrames;
    private const float LeastWeight = 0.02f, WordEndBeam = 5;

    private static readonly float[] Beams = [7.5f, 60];

    private readonly AcousticModel _flattened;
    private readonly Lexicon _lexicon;
    private readonly StateGraph _loop;
    private readonly float _boost;

    public BoostedMmi(AcousticModel model, Lexicon lexicon, IEnumerable<string> words, SearchOptions search, float boost = 0.1f)
    {
        (_lexicon, _boost) = (lexicon, boost);
        _flattened = model with { Units = [.. model.Units.Select(unit => unit with { Topology = Flatten(unit.Topology) })] };
        SearchOptions scaled = search with
        {
            LanguageWeight = Scale * search.LanguageWeight,
            WordPenalty = Scale * search.WordPenalty,
        };
        _loop = SearchGraph.Create(_flattened, lexicon, Grammar.WordLoop(words), scaled).Flatten();
    }

    /// <summary>The words that a corpus's transcripts use.</summary>
    public static IEnumerable<string> WordsOf(Corpus corpus, Lexicon lexicon) => corpus
        .SelectMany(utterance => utterance.Words is null ? [] : Transcripts.Spell(utterance, lexicon) ?? [])
        .Distinct()
        .Order(StringComparer.Ordinal);

    /// <summary>Null if the utterance has no transcript or does not fit it.</summary>
    public MmiOccupations? Compare(Utterance utterance, IAcousticScorer scorer)
    {
        if (utterance.Words is null || Transcripts.Spell(utterance, _lexicon) is not { } words)
        {
            return null;
        }

        StateGraph transcript = SearchGraph.ForTranscript(_flattened, _lexicon, words).Flatten();
        if (ForwardBackward.Run(transcript, new BoostedScorer(scorer, 0, default), Beams)?.Alignment is not { } right)
        {
            return null;
        }

        BoostedScorer boosted = new(scorer, _boost, right.Occupations);
        return ForwardBackward.Run(_loop, boosted, Beams, WordEndBeam)?.Alignment is { } all ? Subtract(right, all) : null;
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

    private static HmmTopology Flatten(HmmTopology topology) => topology with
    {
        Transitions = [.. topology.Transitions.Select(move => move with { Probability = MathF.Pow(move.Probability, Scale) })],
    };

    /// <summary>Scales the scores, and lowers each by the boost times the probability that its state is the right one.</summary>
    private sealed class BoostedScorer(IAcousticScorer scorer, float boost, ReadOnlyMemory<Occupation> right) : IAcousticScorer
    {
        private int _start;

        public int FramesReady => scorer.FramesReady;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
        {
            scorer.Score(first, count, states, scores);
            TensorPrimitives.Multiply(scores[..(states.Length * Block)], Scale, scores);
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
