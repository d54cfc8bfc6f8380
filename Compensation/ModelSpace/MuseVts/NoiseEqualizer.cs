using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.ModelSpace.Muse;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.MuseVts;

/// <summary>Scores each path in the noise and channel that its own <see cref="NoiseFilter"/> has found.</summary>
/// <remarks>
/// A token carries the number of its row in <see cref="PathRows{T}"/>. The Taylor series costs far more than the filter, so a
/// state keeps its last one until a path comes whose estimates lie beyond the tolerance.
/// </remarks>
internal sealed class NoiseEqualizer(FrameMatrix frames, MixtureSet clean, MuseVtsCompensator method) : PathEqualizer<int>
{
    // The noise's variance starts as if from so many frames, and later forgets with this time constant.
    private const float PriorFrames = 10, MemoryFrames = 50;

    private readonly int _statics = method.Geometry.Statics;
    private readonly TaylorExpansion _expansion = new(method.Geometry);
    private readonly Innovation _innovation = new(method.Geometry.Streams);
    private readonly NoiseModel _point = method.NewNoise();
    private readonly Lane[] _scores = new Lane[(clean.LargestSize + Lane.Count - 1) / Lane.Count];
    private PathRows<NoiseFilter> _paths = new(1), _before = new(1);
    private GaussianLanes[][] _cleanStates = [];
    private ExpandedState?[] _states = [];
    private Streams _vector;
    private int _frame;

    public override int TokensPerState => method.Tokens;

    /// <summary>The filter that every path starts from, if something is known before the first frame.</summary>
    public NoiseFilter? First { get; init; }

    /// <summary>What else a frame of silence may be. A path learns nothing from it, so a knock is not noise.</summary>
    public GarbageScorer? Garbage { get; init; }

    /// <summary>The estimates of the winning path at the last frame, once a search has ended.</summary>
    public NoiseModel Winning { get; } = method.NewNoise();

    /// <summary>The filter of a path of the latest frame.</summary>
    public ref NoiseFilter Filter(int path) => ref _paths.Row(path)[0];

    public override int Start()
    {
        _frame = -1;
        _cleanStates = method.StatesOf(clean);
        _states = new ExpandedState?[clean.Count];
        _paths.Clear();
        int path = _paths.Find(source: -1, state: -1);
        Filter(path) = First ?? method.Prior;
        return path;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override float Extend(ref int path, int frame, int state)
    {
        if (frame != _frame)
        {
            MoveTo(frame);
        }

        int source = path, known = _paths.Steps.Length;
        path = _paths.Find(source, state);
        if (path == known)
        {
            Filter(path) = _before.Row(source)[0];
            _paths.Steps[path].Score = Step(ref Filter(path), state);
        }

        return _paths.Steps[path].Score;
    }

    public override void Finish(in int winner) => Filter(winner).CopyTo(Winning);

    private void MoveTo(int frame)
    {
        _vector = Streams.Of(frames[frame], _statics);
        if (frame == 0 && First is null)
        {
            Filter(0).Noise = _vector[0];
        }

        _frame = frame;
        (_before, _paths) = (_paths, _before);
        _paths.Clear();
    }

    /// <summary>Scores the frame with the state's whole mixture, and lets the filter learn from its best Gaussian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Step(ref NoiseFilter filter, int state)
    {
        filter.NoiseError += method.Drift;
        ExpandedState expanded = ExpandedNear(filter, state);
        Span<NoisyGaussian> gaussians = expanded.Gaussians;
        Span<float> scores = GaussianLanes.Floats(_scores);
        ReadOnlySpan<float> weights = clean.Weights[clean.First(state)..];
        scores.Fill(float.MinValue);
        int best = 0;
        for (int g = 0; g < gaussians.Length; g++)
        {
            filter.Predict(_vector, gaussians[g], expanded.Point, _innovation);
            scores[g] = MathF.Log(weights[g]) - _innovation.Cost() / 2;
            best = scores[g] > scores[best] ? g : best;
        }

        float score = LogSum(scores[best]) - clean.Dimension * MathF.Log(MathF.Tau) / 2;
        if (Garbage?.GarbageAt(_frame, state) is { } garbage && garbage > score)
        {
            return garbage;
        }

        filter.Predict(_vector, gaussians[best], expanded.Point, _innovation);
        filter.Correct(_innovation, gaussians[best], _statics);
        filter.FollowVariance(_innovation, gaussians[best], 1f / Math.Min(_frame + PriorFrames, MemoryFrames));
        return score;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float LogSum(float best)
    {
        Lane sum = default;
        foreach (Lane scores in _scores)
        {
            sum += Lanes.Exp(scores - Vector512.Create(best));
        }

        return best + MathF.Log(Vector512.Sum(sum));
    }

    // Only n - h bends the mismatch function.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ExpandedState ExpandedNear(in NoiseFilter filter, int state)
    {
        ref ExpandedState? expanded = ref _states[state];
        if (expanded is not null
            && method.IsNear(filter.Noise - filter.Channel - (expanded.Point.Noise - expanded.Point.Channel)))
        {
            return expanded;
        }

        expanded ??= new(_cleanStates[state], clean.SizeOf(state));
        expanded.Expand(filter, _expansion, _point);
        return expanded;
    }
}
