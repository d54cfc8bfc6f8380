using AsrEngine.Data.Grammars;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Tests.Search;

namespace AsrEngine.Decoding.Tests.Lattices;

public class LatticeTests
{
    [Theory]
    [InlineData(40, 30)]
    [InlineData(3000, 2)]
    public void The_best_path_is_the_decoders_and_posteriors_sum_to_one_at_each_frame(int frames, int seeds)
    {
        for (int seed = 0; seed < seeds; seed++)
        {
            RandomTask task = new(seed);
            TableScorer scorer = task.Scores(frames);
            Decoder decoder = new(task.Graph(task.Trigram()), task.Options with { Beam = 25 }) { LatticeBeam = 6 };
            Hypothesis plain = decoder.Decode(scorer.Acoustics);

            Lattice lattice = decoder.Decode(scorer.Acoustics, SearchDetail.Lattice).Lattice;

            IReadOnlyList<ScoredSentence> best = NBest.Of(lattice, 50);
            Assert.Equal(plain.LogLikelihood, best[0].LogLikelihood, 0.02);
            Assert.True(frames > 100 || best[^1].LogLikelihood > plain.LogLikelihood - 1e-3 || best.Any(sentence =>
                string.Join(' ', sentence.Words) == DecoderTests.Text(plain)
                    && sentence.LogLikelihood > plain.LogLikelihood - 1e-3));
            double[] change = new double[frames + 1];
            foreach ((LatticeArc arc, double posterior) in lattice.Arcs.Zip(lattice.Posteriors()))
            {
                change[lattice.Frames[arc.From]] += posterior;
                change[lattice.Frames[arc.To]] -= posterior;
            }

            Assert.Equal(1, change[0], 1e-6);
            Assert.All(change[1..^1], step => Assert.Equal(0, step, 1e-6));
        }
    }

    [Fact]
    public void Every_sentence_of_an_n_best_list_has_the_score_of_a_real_path_and_nearly_always_of_its_best()
    {
        int wanted = 0, found = 0;
        for (int seed = 0; seed < 30; seed++)
        {
            RandomTask task = new(seed);
            Grammar grammar = task.AnyGrammar();
            TableScorer scorer = task.Scores(4);
            ILookup<string, double> scores = new Exhaustive(task, 4).Paths(grammar)
                .ToLookup(path => path.Words, path => path.Score + Exhaustive.Heard(scorer, path.States));

            Lattice lattice =
                new Decoder(task.Graph(grammar), task.Options).Decode(scorer.Acoustics, SearchDetail.Lattice).Lattice;

            var list = NBest.Of(lattice, 5)
                .ToDictionary(sentence => string.Join(' ', sentence.Words), sentence => sentence.LogLikelihood);
            foreach (double score in scores.Select(sentence => sentence.Max()).OrderDescending().Take(5))
            {
                wanted++;
                found += list.Values.Any(listed => Math.Abs(listed - score) < 1e-3) ? 1 : 0;
            }

            // With a finite grammar a sentence can take several routes, of which the oracle scores only the best.
            Assert.All(list, entry => Assert.Contains(
                scores[entry.Key], score =>
                    grammar is WordNetwork ? score > entry.Value - 1e-3 : Math.Abs(score - entry.Value) < 1e-3));
        }

        Assert.InRange(found, 0.95 * wanted, wanted);
    }
}
