using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Aligning;

/// <summary>
/// The graphs of transcripts, for all models of one shape. From one pass to the next only the transition probabilities change,
/// so each graph is built once, waits in the scratch file, and is weighed again for every pass.
/// </summary>
/// <remarks>Safe to share between threads.</remarks>
internal sealed class TranscriptGraphs(AcousticModel shape, Lexicon lexicon, ScratchFile scratch)
{
    private readonly ConcurrentDictionary<string, Stored> _byTranscript = [];

    /// <summary>Whether a model's graphs differ from these in their weights alone.</summary>
    public bool Suit(AcousticModel model, Lexicon words) =>
        words == lexicon
        && (model.Kind, model.Silence, model.ShortPause) == (shape.Kind, shape.Silence, shape.ShortPause)
        && model.Units.Count == shape.Units.Count
        && model.Units.Zip(shape.Units, IsSameShape).All(same => same);

    /// <summary>Gives the graph of any words, weighed by a model that these <see cref="Suit"/>.</summary>
    public Func<string[], StateGraph> WeighedBy(AcousticModel model)
    {
        float[][] weights =
            [.. model.Units.Select(unit => unit.Topology.Transitions.Select(move => MathF.Log(move.Probability)).ToArray())];
        return words =>
        {
            Stored stored = _byTranscript.GetOrAdd(string.Join(' ', words), _ => Store(words));
            StateGraph graph = new(
                scratch.Read(stored.Nodes), scratch.Read(stored.Starts), scratch.Read(stored.Arcs), scratch.Read(stored.Ends),
                scratch.Read(stored.Transitions));
            Weigh(graph, graph.Starts, weights);
            Weigh(graph, graph.Arcs, weights);
            Weigh(graph, graph.Ends, weights);
            return graph;
        };
    }

    private static bool IsSameShape(Unit a, Unit b) =>
        (a.Name, a.IsFiller) == (b.Name, b.IsFiller) && a.Trees == b.Trees && Moves(a).SequenceEqual(Moves(b));

    private static IEnumerable<(int From, int To, bool IsPossible)> Moves(Unit unit) =>
        unit.Topology.Transitions.Select(move => (move.From, move.To, move.Probability > 0));

    // A transcript's words and pauses cost nothing, so an arc weighs what its transitions do.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Weigh(StateGraph graph, Span<StateArc> arcs, float[][] weights)
    {
        foreach (ref StateArc arc in arcs)
        {
            float sum = 0;
            foreach (var (unit, transition) in graph.TransitionsOf(arc))
            {
                sum += weights[unit][transition];
            }

            arc = arc with { LogProbability = sum };
        }
    }

    private Stored Store(string[] words)
    {
        StateGraph graph = SearchGraph.ForTranscript(shape, lexicon, words).Flatten();
        return new(
            scratch.Write(graph.Nodes), scratch.Write(graph.Starts), scratch.Write(graph.Arcs), scratch.Write(graph.Ends),
            scratch.Write(graph.Transitions));
    }

    private sealed record Stored(
        ScratchFile.Place<StateNode> Nodes,
        ScratchFile.Place<StateArc> Starts,
        ScratchFile.Place<StateArc> Arcs,
        ScratchFile.Place<StateArc> Ends,
        ScratchFile.Place<UnitTransition> Transitions);
}
