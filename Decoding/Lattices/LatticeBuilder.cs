using AsrEngine.Data.Grammars;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Lattices;

/// <summary>
/// Turns a traceback into a lattice. Each word end becomes a node, with an arc from every word end that the merges before it
/// lead back to. A loser shares the winner's future, so every path of the lattice is a real one, with its real score.
/// </summary>
internal static class LatticeBuilder
{
    public static Lattice Build(HmmNetwork network, Traceback traceback, int last, bool isComplete, int frameCount)
    {
        SearchGraph graph = network.Graph;
        ReadOnlySpan<float> slack = traceback.SlackFrom(last);
        List<int> frames = [0];
        List<LatticeArc> arcs = [];
        Dictionary<int, int> nodes = new() { [Traceback.Origin] = 0 };
        for (int number = Traceback.Origin + 1; number <= last; number++)
        {
            TraceRecord end = traceback[number];
            if (end.Kind != TraceKind.WordEnd || slack[number] == float.PositiveInfinity)
            {
                continue;
            }

            SpeltWord spelling = graph.Tree.Spellings[end.Label];
            foreach ((int before, float loss) in WordEndsBefore(traceback, end.Previous, slack[number], slack))
            {
                TraceRecord start = traceback[before];
                float language = network.LogProbabilityOf(end.Label, start.Detail, end.Detail);
                double acoustic = end.Score - loss - start.Score - graph.Weigh(end.Label, language);
                arcs.Add(new(nodes[before], frames.Count, spelling.Word, spelling.IsFiller, acoustic, language));
            }

            nodes[number] = frames.Count;
            frames.Add(end.Frame);
        }

        foreach ((int before, _) in WordEndsBefore(traceback, last, 0, slack))
        {
            float language = isComplete ? graph.Grammar.Final(traceback[before].Detail) : 0;
            arcs.Add(new(nodes[before], frames.Count, null, IsFiller: true, 0, language));
        }

        frames.Add(frameCount);
        return new(frames, arcs, graph.LanguageWeight, graph.WordPenalty);
    }

    /// <summary>The arcs of the grammar that the lattice's paths take, whatever their times.</summary>
    public static Subgrammar GrammarOf(SearchGraph graph, Traceback traceback, int last)
    {
        ReadOnlySpan<float> slack = traceback.SlackFrom(last);
        HashSet<(int From, int Word, int To)> taken = [];
        for (int number = Traceback.Origin + 1; number <= last; number++)
        {
            TraceRecord end = traceback[number];
            if (end.Kind == TraceKind.WordEnd && slack[number] < float.PositiveInfinity
                && graph.Tree.Spellings[end.Label].Number is >= 0 and int word)
            {
                foreach ((int before, _) in WordEndsBefore(traceback, end.Previous, slack[number], slack))
                {
                    taken.Add((traceback[before].Detail, word, end.Detail));
                }
            }
        }

        return new(graph.Grammar, taken);
    }

    /// <summary>The nearest word ends behind a record, each with the least that a path loses by coming from it.</summary>
    private static List<(int Record, float Loss)> WordEndsBefore(
        Traceback traceback, int first, float lost, ReadOnlySpan<float> slack)
    {
        List<(int, float)> ends = [];
        HashSet<int> seen = [];
        PriorityQueue<int, (float Loss, int Record)> pending = new([(first, (0, first))]);
        while (pending.TryDequeue(out int number, out (float Loss, int Record) way))
        {
            // Winners cost nothing, so the chain of them is followed at once.
            for (; seen.Add(number); number = traceback[number].Previous)
            {
                TraceRecord record = traceback[number];
                if (record.Kind == TraceKind.WordEnd)
                {
                    ends.Add((number, way.Loss));
                    break;
                }

                if (lost + way.Loss + record.Loss <= traceback.LatticeBeam && slack[record.Detail] < float.PositiveInfinity)
                {
                    pending.Enqueue(record.Detail, (way.Loss + record.Loss, record.Detail));
                }
            }
        }

        return ends;
    }
}
