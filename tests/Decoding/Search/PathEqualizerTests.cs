using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Tests.Search;

public class PathEqualizerTests
{
    [Fact]
    public void An_equalizer_that_changes_no_score_gives_the_plain_result_and_gets_the_winners_state()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            RandomTask task = new(seed);
            TableScorer scorer = task.Scores(60);
            Decoder decoder = new(task.Graph(task.Trigram()), task.Options);
            Memory memory = new(scorer, influence: 0, tokens: 1 + seed % 3);

            Hypothesis equalized = decoder.Decode(scorer.Acoustics with { Equalizer = memory }, SearchDetail.States);
            Hypothesis plain = decoder.Decode(scorer.Acoustics);

            Assert.Equal(plain.LogLikelihood, equalized.LogLikelihood, 1e-3);
            Assert.Equal(DecoderTests.States(equalized.Alignment).Sum(), memory.Winner);
        }
    }

    [Fact]
    public void With_enough_tokens_in_each_state_the_search_is_exact_where_one_token_is_not()
    {
        int missedByOne = 0;
        for (int seed = 0; seed < 30; seed++)
        {
            RandomTask task = new(seed);
            TableScorer scorer = task.Scores(6);
            string[] words = task.Sentence(1);
            double best = new Exhaustive(task, 6).Paths(words).Max(path =>
                path.Score + Exhaustive.Heard(scorer, path.States)
                + 3 * Enumerable.Range(1, 6).Sum(n => Math.Sin(path.States[..n].Sum())));
            Decoder decoder = new(SearchGraph.ForTranscript(task.Model, task.Lexicon, words), task.Options);
            double Found(int tokens) =>
                decoder.Decode(scorer.Acoustics with { Equalizer = new Memory(scorer, 3, tokens) }).LogLikelihood;

            Assert.Equal(best, Found(300), 1e-3);
            missedByOne += Found(1) < best - 1e-3 ? 1 : 0;
        }

        Assert.NotEqual(0, missedByOne);
    }

    /// <summary>Each path remembers the sum of its states, and its scores depend on that.</summary>
    internal sealed class Memory(TableScorer scorer, float influence, int tokens) : PathEqualizer<int>
    {
        public int Winner { get; private set; }

        public override int TokensPerState => tokens;

        public bool IsSlow { get; init; }

        internal override bool AllowsFastPath => !IsSlow && base.AllowsFastPath;

        public override int Start() => 0;

        public override float Extend(ref int path, int frame, int state) =>
            scorer.Table[frame][state] + influence * MathF.Sin(path += state);

        public override void Finish(in int winner) => Winner = winner;
    }
}
