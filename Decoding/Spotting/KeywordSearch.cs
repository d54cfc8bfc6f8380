using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Spotting;

/// <summary>
/// A Viterbi search for one phrase in a stream (Rose and Paul 1990). A token starts at every frame, and scores the log-likelihood
/// ratio against an online garbage model (Boite et al. 1993), which lies a little below each frame's best state. Wherever the
/// ratio at the phrase's end peaks, that path is a candidate.
/// </summary>
internal sealed class KeywordSearch
{
    /// <summary>The longest that a phrase may take.</summary>
    public const int MostFrames = 500;

    /// <summary>Garbage lies this share of the contrast below the best state, so a path that fits takes all its frames.</summary>
    public const float GarbageShare = 0.1f;

    private const int LongestPause = 60;

    private readonly StateGraph _graph;
    private readonly StateArc[] _starts, _ends;

    // For each node at each of the latest frames: how it matched, and the node before it.
    private readonly (FrameMatch Match, int From)[] _trellis;
    private readonly List<FrameMatch> _path = [];
    private Token[] _tokens, _next;
    private (float Ratio, int Node) _lastEnd = (float.NegativeInfinity, 0);
    private bool _isRising;

    /// <param name="graph">That of the phrase as a transcript. The pauses at its ends are not used.</param>
    /// <param name="isFiller">For each state of the model.</param>
    public KeywordSearch(StateGraph graph, bool[] isFiller)
    {
        _graph = graph;
        _starts = Array.FindAll(graph.Starts, arc => !isFiller[graph.Nodes[arc.To].State]);
        _ends = Array.FindAll(graph.Ends, arc => !isFiller[graph.Nodes[arc.From].State]);
        _trellis = new (FrameMatch, int)[MostFrames * graph.Nodes.Length];
        (_tokens, _next) = (new Token[graph.Nodes.Length], new Token[graph.Nodes.Length]);
        Array.Fill(_tokens, Token.Dead);
    }

    /// <summary>The frames so far.</summary>
    public long Frame { get; private set; }

    /// <summary>Takes a frame of the block. Returns the frames of the candidate that ended just before it, or none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<FrameMatch> Step(AllScores scores, int frame)
    {
        Array.Fill(_next, Token.Dead);
        foreach (StateArc arc in _starts)
        {
            _next[arc.To] = new(arc.LogProbability, Frames: 1, StateGraph.Outside);
        }

        foreach (StateArc arc in _graph.Arcs)
        {
            Token token = _tokens[arc.From];
            if (token.Ratio + arc.LogProbability > _next[arc.To].Ratio && token.Frames + 1 < MostFrames)
            {
                _next[arc.To] = new(token.Ratio + arc.LogProbability, token.Frames + 1, arc.From);
            }
        }

        for (int node = 0; node < _next.Length; node++)
        {
            FrameMatch match = scores.Match(_graph.Nodes[node].State, frame);
            _next[node].Ratio += (match.IsFiller ? 0 : GarbageShare * match.Contrast) - match.Shortfall;
            _trellis[Cell(Frame, node)] = (match, _next[node].From);
        }

        (_tokens, _next) = (_next, _tokens);
        (float Ratio, int Node) end = (float.NegativeInfinity, 0);
        foreach (StateArc arc in _ends)
        {
            float ratio = _tokens[arc.From].Ratio + arc.LogProbability;
            end = ratio > end.Ratio ? (ratio, arc.From) : end;
        }

        ReadOnlySpan<FrameMatch> candidate = end.Ratio > _lastEnd.Ratio ? [] : Finish();
        (_isRising, _lastEnd) = (end.Ratio > _lastEnd.Ratio, end);
        Frame++;
        return candidate;
    }

    /// <summary>The frames of the candidate that ends with the latest frame, if no more are to come, or none.</summary>
    public ReadOnlySpan<FrameMatch> Finish()
    {
        _path.Clear();
        int pause = 0;
        for (int node = _lastEnd.Node; _isRising && node != StateGraph.Outside && pause <= LongestPause;)
        {
            (FrameMatch match, node) = _trellis[Cell(Frame - 1 - _path.Count, node)];
            _path.Add(match);
            pause = match.IsFiller ? pause + 1 : 0;
        }

        _path.Reverse();
        return pause > LongestPause ? [] : CollectionsMarshal.AsSpan(_path);
    }

    private int Cell(long frame, int node) => (int)(frame % MostFrames) * _graph.Nodes.Length + node;

    private record struct Token(float Ratio, int Frames, int From)
    {
        public static Token Dead => new(float.NegativeInfinity, 0, StateGraph.Outside);
    }
}
