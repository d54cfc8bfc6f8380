using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Decoding.Spotting;
using AsrEngine.Decoding.Tests.Search;

namespace AsrEngine.Decoding.Tests.Spotting;

public class KeywordSearchTests
{
    private const int States = 6, Frames = 14;
    private const float Stay = 0.6f;

    [Fact]
    public void The_candidates_are_the_peaks_among_all_paths_from_any_start()
    {
        Random random = new(1);
        Unit[] units =
        [
            .. Enumerable.Range(0, States).Select(state =>
                new Unit($"u{state}", HmmTopology.LeftToRight(1, Stay), [new TyingLeaf(state)]) { IsFiller = state == 0 }),
        ];
        AcousticModel model = new(UnitKind.Monophone, units, Silence: 0, random.Mixtures(1, [.. Enumerable.Repeat(1, States)]));
        StateGraph graph =
            SearchGraph.ForTranscript(model, new([new Pronunciation("key", ["u1", "u2", "u3"])]), ["key"]).Flatten();
        for (int trial = 0; trial < 30; trial++)
        {
            TableScorer scorer = new(random.Frames(Frames, States, deviation: 4));
            double Ratio(int[] path, int end) => (path.Length - 3) * Math.Log(Stay) + path.Select((state, i) =>
            {
                float[] row = scorer.Table[end - path.Length + i].ToArray();
                return row[state] - double.Lerp(row.Max(), row.Average(), KeywordSearch.GarbageShare);
            }).Sum();

            var best = Enumerable.Range(0, Frames + 2)
                .Select(end => Paths(end <= Frames ? end : 0).Select(path => (Ratio: Ratio(path, end), Path: path))
                    .DefaultIfEmpty((Ratio: double.NegativeInfinity, Path: [])).MaxBy(each => each.Ratio))
                .ToArray();
            IEnumerable<string> peaks = Enumerable.Range(1, Frames)
                .Where(end => best[end].Ratio > best[end - 1].Ratio && best[end].Ratio >= best[end + 1].Ratio)
                .Select(end => $"{end}: {string.Concat(best[end].Path)}");

            Assert.Equal(peaks, Candidates(new(graph, model.FillerStates()), new(model), scorer));
        }
    }

    private static IEnumerable<int[]> Paths(int longest) =>
        from a in Enumerable.Range(1, longest)
        from b in Enumerable.Range(1, longest)
        from c in Enumerable.Range(1, longest)
        where a + b + c <= longest
        select (int[])[.. Enumerable.Repeat(1, a), .. Enumerable.Repeat(2, b), .. Enumerable.Repeat(3, c)];

    private static List<string> Candidates(KeywordSearch search, AllScores scores, TableScorer scorer)
    {
        scores.Load(scorer, 0, Frames);
        return Enumerable.Range(0, Frames + 1)
            .Select(end => (End: end, Path: (end < Frames ? search.Step(scores, end) : search.Finish()).ToArray()))
            .Where(each => each.Path.Length > 0)
            .Select(each => $"{each.End}: {string.Concat(each.Path.Select(frame => frame.State))}")
            .ToList();
    }
}
