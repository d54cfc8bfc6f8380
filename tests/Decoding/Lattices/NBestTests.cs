using AsrEngine.Decoding.Lattices;

namespace AsrEngine.Decoding.Tests.Lattices;

public class NBestTests
{
    [Fact]
    public void The_list_is_the_top_of_all_paths_with_each_sentence_once()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            Random random = new(seed);
            List<LatticeArc> arcs = [];
            for (int to = 1; to < 9; to++)
            {
                foreach (string word in random.GetItems(["a", "b", "c", "sil"], random.Next(1, 5)))
                {
                    int from = random.Next(Math.Max(0, to - 3), to);
                    arcs.Add(new(from, to, word, word == "sil", -10 * random.NextDouble(), -random.NextDouble()));
                }
            }

            Lattice lattice = new([.. Enumerable.Range(0, 9)], arcs, languageWeight: 2, wordPenalty: -1);
            int count = random.Next(1, 60);
            var expected = Paths(lattice, 8).OrderByDescending(path => path.Score).DistinctBy(path => path.Words).Take(count);

            Assert.Equal(
                expected.Select(path => (path.Words, Math.Round(path.Score, 6))),
                NBest.Of(lattice, count).Select(each => (string.Concat(each.Words), Math.Round(each.LogLikelihood, 6))));
        }
    }

    [Fact]
    public void A_long_string_of_homophones_whose_sentences_all_tie_is_listed()
    {
        LatticeArc[] arcs =
            [.. Enumerable.Range(0, 600).Select(i => new LatticeArc(i / 2, i / 2 + 1, $"w{i % 2}", false, -0.1, 0))];

        var list = NBest.Of(new([.. Enumerable.Range(0, 301)], arcs, 1, 0), 200);

        Assert.Equal(200, list.DistinctBy(sentence => string.Join(' ', sentence.Words)).Count());
        Assert.All(list, sentence => Assert.Equal(-30, sentence.LogLikelihood, 1e-9));
    }

    private static IEnumerable<(string Words, double Score)> Paths(Lattice lattice, int end) =>
        end == 0 ? [("", 0)] :
        from arc in lattice.Arcs
        where arc.To == end
        from path in Paths(lattice, arc.From)
        select (path.Words + (arc.IsFiller ? "" : arc.Word), path.Score + lattice.Score(arc));
}
