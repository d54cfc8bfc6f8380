using System.Buffers;
using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Training.Aligning;

/// <summary>
/// The posterior of every node and arc of a graph at every frame. The forward pass works in logs and keeps a beam of nodes.
/// The backward pass needs no scores: it hands each node's posterior back to its predecessors in the proportions in which
/// they fed it, gamma_t(i) = sum_j gamma_t+1(j) alpha_t(i) a_ij / sum_k alpha_t(k) a_kj.
/// </summary>
internal sealed class ForwardBackward
{
    private const float Never = float.NegativeInfinity;
    private const int MostCells = 1 << 25;

    /// <summary>A smaller posterior is not handed back.</summary>
    private const float Negligible = 1e-6f;

    /// <summary>A smaller posterior is left out of the alignment.</summary>
    private const float LeastOccupation = 1e-4f;

    private static readonly float[] Beams = [90, 300, 1600, float.MaxValue];

    private readonly StateGraph _graph;
    private readonly int _frames;
    private readonly int[] _firstArcs, _firstWordEnds, _firstCells;
    private readonly float _wordEndBeam;
    private readonly LiveScores _scores;
    private Cell[] _cells = ArrayPool<Cell>.Shared.Rent(1 << 14);

    private ForwardBackward(StateGraph graph, IAcousticScorer scorer, float wordEndBeam)
    {
        (_graph, _frames, _wordEndBeam, _firstWordEnds) = (graph, scorer.FramesReady, wordEndBeam, new int[graph.Nodes.Length]);
        (_firstArcs, _firstCells) = (new int[graph.Nodes.Length + 1], new int[_frames + 1]);
        foreach (StateArc arc in graph.Arcs)
        {
            _firstArcs[arc.From + 1]++;
            _firstWordEnds[arc.From] += arc.EndsWord ? 0 : 1;
        }

        int lastState = 0;
        for (int node = 0; node < graph.Nodes.Length; node++)
        {
            _firstArcs[node + 1] += _firstArcs[node];
            _firstWordEnds[node] += _firstArcs[node];
            lastState = Math.Max(lastState, graph.Nodes[node].State);
        }

        _scores = new(scorer, lastState + 1);
    }

    /// <summary>Tries ever wider beams until a path reaches the end. Returns null if none does.</summary>
    /// <remarks>In a loop a word's end fans out into every word, so it may be held to a beam of its own.</remarks>
    public static PathPosteriors? Run(
        StateGraph graph, IAcousticScorer scorer, float[]? beams = null, float wordEndBeam = float.PositiveInfinity)
    {
        ForwardBackward pass = new(graph, scorer, wordEndBeam);
        PathPosteriors? result = null;
        foreach (float beam in pass._frames > 0 ? beams ?? Beams : [])
        {
            if (pass.Forward(beam) is { } scale && (result = pass.Backward(scale)) is not null)
            {
                break;
            }
        }

        ArrayPool<Cell>.Shared.Return(pass._cells);
        pass._scores.Release();
        return result;
    }

    /// <summary>
    /// Fills the cells, each frame's scaled so that its best is 0. Returns the sum of the log scales, or null if lost.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double? Forward(float beam)
    {
        float[] inflows = new float[_graph.Nodes.Length];
        int[] reached = new int[inflows.Length];
        Array.Fill(inflows, Never);
        int count = Spread(_graph.Starts, 0, inflows, reached, 0);
        double scale = 0;
        for (int t = 0; t < _frames; t++)
        {
            if (!Reserve(_firstCells[t], count))
            {
                return null;
            }

            _scores.MoveTo(t);
            Span<Cell> cells = _cells.AsSpan(_firstCells[t], count);
            float best = AddAcousticScores(reached, inflows, cells);
            int kept = Prune(cells, best, beam);
            count = MoveOn(cells[..kept], inflows, reached);
            _firstCells[t + 1] = _firstCells[t] + kept;
            scale += best;
        }

        return scale;
    }

    /// <summary>Turns the inflows of the nodes reached into cells, and returns the best alpha.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private float AddAcousticScores(int[] reached, float[] inflows, Span<Cell> cells)
    {
        StateNode[] nodes = _graph.Nodes;
        float best = Never;
        for (int i = 0; i < cells.Length; i++)
        {
            int node = reached[i];
            float alpha = _scores[nodes[node].State] + inflows[node];
            cells[i] = new(node, inflows[node], alpha);
            inflows[node] = Never;
            best = float.MaxNative(alpha, best);
        }

        return best;
    }

    /// <summary>Scales the cells, moves those within the beam to the front, and counts them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Prune(Span<Cell> cells, float best, float beam)
    {
        int kept = 0;
        foreach (ref readonly Cell cell in cells)
        {
            float alpha = cell.Alpha - best;
            cells[kept] = new(cell.Node, cell.Inflow, alpha);
            kept += alpha >= -beam ? 1 : 0;
        }

        return kept;
    }

    /// <summary>Feeds the next frame's nodes, and counts those reached.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int MoveOn(ReadOnlySpan<Cell> cells, float[] inflows, int[] reached)
    {
        ReadOnlySpan<StateArc> arcs = _graph.Arcs;
        int count = 0;
        foreach (ref readonly Cell cell in cells)
        {
            count = Spread(arcs[_firstArcs[cell.Node]..EndOfArcs(cell.Node, cell.Alpha)], cell.Alpha, inflows, reached, count);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Spread(ReadOnlySpan<StateArc> arcs, float alpha, float[] inflows, int[] reached, int count)
    {
        foreach (ref readonly StateArc arc in arcs)
        {
            ref float inflow = ref inflows[arc.To];
            if (inflow == Never)
            {
                inflow = alpha + arc.LogProbability;
                reached[count++] = arc.To;
            }
            else
            {
                inflow = LogSum.Add(inflow, alpha + arc.LogProbability);
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PathPosteriors? Backward(double scale)
    {
        ReadOnlySpan<StateArc> arcs = _graph.Arcs;
        PathPosteriors result = new(_graph, _frames);
        Flow[] later = new Flow[_graph.Nodes.Length], now = new Flow[later.Length];
        List<int> laterNodes = [], nowNodes = [];
        List<Occupation> occupations = new(2 * _frames);
        float ending = End(result, later, laterNodes, out int pathNode);
        if (laterNodes.Count == 0)
        {
            return null;
        }

        for (int t = _frames - 1; ; t--)
        {
            Record(t, later, laterNodes, occupations);
            if (t == 0)
            {
                break;
            }

            (float Share, int Arc) likeliest = (-1, 0);
            foreach (Cell cell in CellsAt(t - 1))
            {
                float gamma = 0;
                for (int a = _firstArcs[cell.Node], end = EndOfArcs(cell.Node, cell.Alpha); a < end; a++)
                {
                    ref readonly StateArc arc = ref arcs[a];
                    if (later[arc.To] is { Gamma: > 0 } next
                        && cell.Alpha + arc.LogProbability - next.Inflow is var fed and > -16)
                    {
                        float xi = next.Gamma * MathF.Exp(fed);
                        gamma += xi;
                        result.ArcCounts[a] += xi;
                        likeliest = arc.To == pathNode && fed + 16 > likeliest.Share ? (fed + 16, a) : likeliest;
                    }
                }

                if (gamma > Negligible || (likeliest.Share >= 0 && arcs[likeliest.Arc].From == cell.Node))
                {
                    now[cell.Node] = new(Math.Max(gamma, Negligible), cell.Inflow);
                    nowNodes.Add(cell.Node);
                }
            }

            (result.PathArcs[t], pathNode) = (likeliest.Arc, arcs[likeliest.Arc].From);
            foreach (int node in laterNodes)
            {
                later[node] = default;
            }

            laterNodes.Clear();
            (later, now, laterNodes, nowNodes) = (now, later, nowNodes, laterNodes);
        }

        foreach (int node in laterNodes)
        {
            result.AddStart(node, later[node].Gamma, later[node].Inflow);
        }

        occupations.Reverse();
        result.Finish(pathNode, new(occupations.ToArray(), scale + ending));
        return result;
    }

    /// <summary>Gives the last frame's nodes their posteriors, and returns the scaled log probability of ending.</summary>
    private float End(PathPosteriors result, Flow[] flows, List<int> nodes, out int likeliest)
    {
        List<(Cell Cell, StateArc Arc, float Score)> ends = [];
        float total = Never;
        Dictionary<int, Cell> last = CellsAt(_frames - 1).ToArray().ToDictionary(cell => cell.Node);
        foreach (StateArc arc in _graph.Ends)
        {
            if (last.TryGetValue(arc.From, out Cell cell))
            {
                ends.Add((cell, arc, cell.Alpha + arc.LogProbability));
                total = LogSum.Add(total, ends[^1].Score);
            }
        }

        likeliest = ends.Count > 0 ? ends.MaxBy(end => end.Score).Cell.Node : -1;
        foreach (var (cell, arc, score) in ends)
        {
            float gamma = MathF.Exp(score - total);
            result.AddOuterArc(arc, gamma);
            flows[cell.Node] = new(flows[cell.Node].Gamma + gamma, cell.Inflow);
        }

        nodes.AddRange(ends.Select(end => end.Cell.Node).Distinct());
        return total;
    }

    /// <summary>Scales a frame's posteriors to sum to 1, which stops rounding errors from building up, and lists them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Record(int frame, Flow[] flows, List<int> nodes, List<Occupation> occupations)
    {
        float total = 0;
        foreach (int node in nodes)
        {
            total += flows[node].Gamma;
        }

        foreach (int node in nodes)
        {
            flows[node] = flows[node] with { Gamma = flows[node].Gamma / total };
            if (flows[node].Gamma >= LeastOccupation)
            {
                occupations.Add(new(frame, _graph.Nodes[node].State, flows[node].Gamma));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int EndOfArcs(int node, float alpha) => alpha >= -_wordEndBeam ? _firstArcs[node + 1] : _firstWordEnds[node];

    private ReadOnlySpan<Cell> CellsAt(int frame) => _cells.AsSpan(_firstCells[frame].._firstCells[frame + 1]);

    private bool Reserve(int used, int more)
    {
        if (used + more > _cells.Length && used + more <= MostCells)
        {
            Cell[] larger = ArrayPool<Cell>.Shared.Rent(used + more);
            _cells.AsSpan(0, used).CopyTo(larger);
            ArrayPool<Cell>.Shared.Return(_cells);
            _cells = larger;
        }

        return more > 0 && used + more <= _cells.Length;
    }

    /// <summary>A node that is alive at a frame, with its log forward probability before and after the frame is scored.</summary>
    private readonly record struct Cell(int Node, float Inflow, float Alpha);

    private readonly record struct Flow(float Gamma, float Inflow);
}
