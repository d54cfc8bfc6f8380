using AsrEngine.Data.Grammars;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Tests.Search;

public class PlainTokenPassingTests
{
    [Fact]
    public void Without_pruning_the_fast_search_finds_the_same_words_and_score()
    {
        int sameWords = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            RandomTask task = new(seed, longestChain: 6);
            SearchGraph graph = seed % 5 == 0
                ? SearchGraph.ForTranscript(task.Model, task.Lexicon, task.Sentence(3))
                : task.Graph(task.AnyGrammar());
            TableScorer scorer = task.Scores(40 + seed % 30);

            var plain = PlainTokenPassing.Decode(graph, scorer.Table);
            Hypothesis fast = new Decoder(graph, task.Options).Decode(scorer.Acoustics);

            Assert.Equal(plain.Score, fast.LogLikelihood, 1e-3);
            sameWords += string.Join(' ', plain.Words) == DecoderTests.Text(fast) ? 1 : 0;

            // Homophones tie, so where the words differ the plain search's must score as well in the fast one.
            Assert.Equal(plain.Score, ScoreOf(plain.Words, graph, task, scorer), 1e-3);
        }

        Assert.InRange(sameWords, 70, 100);
    }

    [Fact]
    public void A_narrow_beam_can_lose_the_best_path_and_never_finds_a_better_one()
    {
        double[] losses = new double[20];
        for (int seed = 0; seed < losses.Length; seed++)
        {
            RandomTask task = new(seed);
            SearchGraph graph = task.Graph(task.Trigram());
            TableScorer scorer = task.Scores(30);
            losses[seed] = PlainTokenPassing.Decode(graph, scorer.Table).Score
                - (PlainTokenPassing.Decode(graph, scorer.Table, beam: 3)?.Score ?? double.NegativeInfinity);
        }

        Assert.All(losses, loss => Assert.True(loss >= 0));
        Assert.Contains(losses, loss => loss > 1);
    }

    private static double ScoreOf(string[] words, SearchGraph graph, RandomTask task, TableScorer scorer)
    {
        if (graph.IsTranscript)
        {
            return new Decoder(SearchGraph.ForTranscript(task.Model, task.Lexicon, words), task.Options)
                .Decode(scorer.Acoustics).LogLikelihood;
        }

        WordNetworkBuilder sentence = new();
        int start = sentence.AddState(), end = start;
        foreach (string word in words)
        {
            sentence.AddArc(end, end = sentence.AddState(), word);
        }

        Decoder decoder = new(task.Graph(new WordNetwork(sentence, start, end)), task.Options);
        return decoder.Decode(scorer.Acoustics).LogLikelihood + task.Options.LanguageWeight * graph.Grammar.LogProbability(words);
    }
}
