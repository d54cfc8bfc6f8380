using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Training.Aligning;

/// <summary>One passage through a unit's HMM, with the position at each of its frames.</summary>
internal sealed record UnitVisit(int Unit, bool StartsWord, List<int> Positions);

/// <summary>All that forward-backward learns about one utterance.</summary>
internal sealed class PathPosteriors(StateGraph graph, int frames)
{
    private readonly List<(StateArc Arc, float Count)> _outerArcs = [];
    private int _firstNode;

    public Alignment Alignment { get; private set; } = new(default, 0);

    /// <summary>How often each of the graph's inner arcs is expected to be taken.</summary>
    public float[] ArcCounts { get; } = new float[graph.Arcs.Length];

    /// <summary>The arc by which the likeliest path enters each frame after the first.</summary>
    public int[] PathArcs { get; } = new int[frames];

    /// <summary>Adds how often each transition is expected to be taken to the counts of its unit.</summary>
    public void CountTransitions(Func<int, double[]> countsOfUnit)
    {
        for (int arc = 0; arc < ArcCounts.Length; arc++)
        {
            Count(graph.Arcs[arc], ArcCounts[arc]);
        }

        _outerArcs.ForEach(outer => Count(outer.Arc, outer.Count));

        void Count(StateArc arc, float count)
        {
            foreach (var (unit, transition) in count > 0 ? graph.TransitionsOf(arc) : [])
            {
                countsOfUnit(unit)[transition] += count;
            }
        }
    }

    /// <summary>The units along the path that goes back from the likeliest end by the likeliest arc at each frame.</summary>
    public List<UnitVisit> LikeliestPath()
    {
        List<UnitVisit> visits = [new(graph.Nodes[_firstNode].Unit, StartsWord: true, [graph.Nodes[_firstNode].Position])];
        foreach (int arc in PathArcs.AsSpan(1))
        {
            StateNode node = graph.Nodes[graph.Arcs[arc].To];
            if (graph.Arcs[arc].TransitionCount > 1)
            {
                visits.Add(new(node.Unit, graph.Arcs[arc].EndsWord, []));
            }

            visits[^1].Positions.Add(node.Position);
        }

        return visits;
    }

    public void AddOuterArc(StateArc arc, float count) => _outerArcs.Add((arc, count));

    /// <summary>Shares the posterior of a node at the first frame among the arcs that start there.</summary>
    public void AddStart(int node, float gamma, float inflow)
    {
        foreach (StateArc arc in graph.Starts)
        {
            if (arc.To == node)
            {
                AddOuterArc(arc, gamma * MathF.Exp(arc.LogProbability - inflow));
            }
        }
    }

    public void Finish(int firstNode, Alignment alignment) => (_firstNode, Alignment) = (firstNode, alignment);
}
