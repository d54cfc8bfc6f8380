using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Tests.Search;

namespace AsrEngine.Decoding.Tests.Graphs;

public class StateGraphTests
{
    private const int Frames = 6;

    [Fact]
    public void A_transcript_has_each_alignment_exactly_once()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            RandomTask task = new(seed);
            string[] words = task.Sentence(seed % 4);
            TableScorer scorer = task.Scores(Frames);
            var paths = new Exhaustive(task, Frames).Paths(words).ToList();
            StateGraph graph = SearchGraph.ForTranscript(task.Model, task.Lexicon, words).Flatten();

            double expected = paths.Sum(path => Math.Exp(path.Score + Exhaustive.Heard(scorer, path.States)));

            Assert.Equal(paths.Count, SumOverPaths(graph, (_, _) => 0));
            Assert.Equal(expected, SumOverPaths(graph, (arc, t) => arc.LogProbability + Heard(arc, t)), expected * 1e-4);

            double Heard(StateArc arc, int t) => t < Frames ? scorer.Table[t][graph.Nodes[arc.To].State] : 0;
        }
    }

    [Fact]
    public void An_arc_weighs_what_its_transitions_do()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            RandomTask task = new(seed);
            StateGraph graph = SearchGraph.ForTranscript(task.Model, task.Lexicon, task.Sentence(4)).Flatten();
            foreach (StateArc arc in (StateArc[])[.. graph.Starts, .. graph.Arcs, .. graph.Ends])
            {
                Transition[] used =
                    [.. graph.TransitionsOf(arc).ToArray()
                        .Select(use => task.Model.Units[use.Unit].Topology.Transitions[use.Transition])];

                Assert.Equal(used.Sum(transition => Math.Log(transition.Probability)), arc.LogProbability, 1e-5);
                Assert.Equal(arc.From == StateGraph.Outside ? Transition.Entry : graph.Nodes[arc.From].Position, used[0].From);
                Assert.Equal(arc.To == StateGraph.Outside ? Transition.Exit : graph.Nodes[arc.To].Position, used[^1].To);
                Assert.True(used.Length == 1 || arc.To > arc.From || arc.To == StateGraph.Outside);
            }
        }
    }

    private static double SumOverPaths(StateGraph graph, Func<StateArc, int, double> logWeight)
    {
        Dictionary<int, double> forward = new() { [StateGraph.Outside] = 1 };
        for (int t = 0; t <= Frames; t++)
        {
            forward = (t == 0 ? graph.Starts : t < Frames ? graph.Arcs : graph.Ends).ToArray()
                .GroupBy(arc => arc.To)
                .ToDictionary(
                    arcs => arcs.Key, arcs => arcs.Sum(arc => forward.GetValueOrDefault(arc.From) * Math.Exp(logWeight(arc, t))));
        }

        return forward[StateGraph.Outside];
    }
}
