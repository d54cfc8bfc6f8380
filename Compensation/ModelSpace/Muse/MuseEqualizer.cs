using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// Scores each path of one utterance under the bias that suits that path best. With e = y - bias - mu, a frame costs
/// e^2 / (2 (v + doubt)) in each static, which is exactly what the path's best score loses by it, its whole past included.
/// </summary>
internal sealed class MuseEqualizer<TRow>(Acoustics utterance, MuseCompensator session) : PathEqualizer<PathBias<TRow>>
    where TRow : unmanaged
{
    private const int Size = GaussianGroups.Size;

    /// <summary>Stands for infinite doubt: any variance vanishes beside it, and their product is still finite.</summary>
    private const float MostDoubt = 1e15f;

    private readonly MuseSettings _settings = session.Settings;
    private readonly float[] _frame = new float[utterance.Features.Vectors.Width + PathBias<TRow>.Capacity];
    private readonly Visit[] _visits = new Visit[session.Groups.Source.Count];
    private readonly Eight[] _unbiased = new Eight[session.Groups.Count];
    private readonly Eight[] _scores = new Eight[(session.Groups.Source.LargestSize + Size - 1) / Size];
    private GaussianGroups _groups = session.Groups;
    private TRow _equalized, _noDoubt;
    private int _frameNumber;
    private float _weightChange;

    public override int TokensPerState => _settings.Tokens;

    /// <summary>The session's belief when the search of this utterance first began.</summary>
    private BiasPrior Prior => field ??= session.Prior;

    public override PathBias<TRow> Start()
    {
        _frameNumber = -1;
        Array.Fill(_visits, new() { Frame = -1 });
        PathBias<TRow> path = default;
        Prior.Mean.CopyTo(Floats(ref path.Bias));
        for (int i = 0; i < Prior.Variance.Length; i++)
        {
            Floats(ref path.Doubt)[i] = (float)Math.Min(Prior.Variance[i] / _settings.PriorWeight(1), MostDoubt);
        }

        return path;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override float Extend(ref PathBias<TRow> path, int frame, int state)
    {
        if (frame != _frameNumber)
        {
            MoveTo(frame);
        }

        // A path that has forked into several words reaches the same state several times over, with the same bias.
        ref Visit last = ref _visits[state];
        bool isFirstVisit = last.Frame != frame;
        if (isFirstVisit || !last.Before.IsSameAs(ref path))
        {
            (last.Frame, last.Before) = (frame, path);
            last.Score = Hear(ref path, state, isFirstVisit);
            last.After = path;
        }
        else
        {
            path = last.After;
        }

        return last.Score;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Hear(ref PathBias<TRow> path, int state, bool isFirstVisit)
    {
        float priorChange = _weightChange == 0 ? 0 : ReweighPrior(ref path);
        ref float equalized = ref First(ref _equalized);
        for (nuint i = 0; i < (nuint)PathBias<TRow>.Capacity; i += Size)
        {
            Eight bias = Vector256.LoadUnsafe(ref First(ref path.Bias), i);
            (Vector256.LoadUnsafe(ref _frame[0], i) - bias).StoreUnsafe(ref equalized, i);
        }

        GaussianGroups groups = _groups;
        int first = groups.First(state), best = 0;
        Span<Eight> scores = _scores.AsSpan(0, groups.First(state + 1) - first);
        ref float doubt = ref First(ref _settings.Scoring == PathScoring.Exact ? ref path.Doubt : ref _noDoubt);
        Eight top = Vector256.Create(float.NegativeInfinity), sum = default;
        for (int k = 0; k < scores.Length; k++)
        {
            Eight unbiased = isFirstVisit ? _unbiased[first + k] = groups.Unbiased(first + k, _frame) : _unbiased[first + k];
            top = Vector256.MaxNative(top, scores[k] = unbiased - groups.Misfit(first + k, ref equalized, ref doubt) * 0.5f);
        }

        top = Largest(top);
        for (int k = 0; k < scores.Length; k++)
        {
            uint isTop = Vector256.Equals(scores[k], top).ExtractMostSignificantBits();
            best = isTop != 0 ? k * Size + BitOperations.TrailingZeroCount(isTop) : best;
            sum += scores[k] = Unsafe.BitCast<Lanes256, Eight>(Lanes.Exp(new Lanes256(scores[k] - top)));
        }

        float total = Vector256.Sum(sum);
        if (_settings.Update == MixtureUpdate.Best)
        {
            Learn(ref path, groups.Row(first * Size + best), 1);
        }
        else
        {
            LearnFromAll(ref path, first * Size, MemoryMarshal.Cast<Eight, float>(scores), total);
        }

        return top.ToScalar() + MathF.Log(total) + priorChange;
    }

    public override void Finish(in PathBias<TRow> winner)
    {
        TRow bias = winner.Bias;
        session.Remember(Prior, Floats(ref bias));
    }

    private static Span<float> Floats(ref TRow row) => PathBias<TRow>.Floats(ref row);

    private static ref float First(ref TRow row) => ref Unsafe.As<TRow, float>(ref row);

    /// <summary>The largest lane, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Eight Largest(Eight values)
    {
        Vector128<float> half = Vector128.MaxNative(values.GetLower(), values.GetUpper());
        half = Vector128.MaxNative(half, Vector128.Shuffle(half, Vector128.Create(2, 3, 0, 1)));
        return Vector256.Create(Vector128.MaxNative(half, Vector128.Shuffle(half, Vector128.Create(1, 0, 3, 2))));
    }

    // An earlier method may give each utterance, or each stretch of a live one, Gaussians of its own.
    private void MoveTo(int frame)
    {
        if (utterance.Scorer.Gaussians is { } gaussians && gaussians != _groups.Source)
        {
            _groups = new(gaussians, Prior.Mean.Length);
        }

        utterance.Features.Vectors[frame].CopyTo(_frame);
        _frameNumber = frame;
        _weightChange = frame == 0 ? 0 : (float)(_settings.PriorWeight(frame + 1) - _settings.PriorWeight(frame));
        _weightChange = Math.Abs(_weightChange) < 1e-6 ? 0 : _weightChange;
    }

    /// <summary>Adds (y - mu) / v and 1 / v, times a Gaussian's posterior, to the sums behind a path's bias.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Learn(ref PathBias<TRow> path, ReadOnlySpan<float> gaussian, float posterior)
    {
        ref float biases = ref First(ref path.Bias), doubts = ref First(ref path.Doubt);
        ref float row = ref MemoryMarshal.GetReference(gaussian);
        for (nuint i = 0, length = (nuint)gaussian.Length / 2; i < length; i += Size)
        {
            Eight bias = Vector256.LoadUnsafe(ref biases, i), doubt = Vector256.LoadUnsafe(ref doubts, i);
            Eight error = Vector256.LoadUnsafe(ref _frame[0], i) - bias - Vector256.LoadUnsafe(ref row, i);
            Eight variance = Vector256.LoadUnsafe(ref row, length + i) * (1 / posterior), gain = doubt / (variance + doubt);
            (bias + gain * error).StoreUnsafe(ref biases, i);
            (gain * variance).StoreUnsafe(ref doubts, i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LearnFromAll(ref PathBias<TRow> path, int firstSlot, ReadOnlySpan<float> likelihoods, float total)
    {
        const float LeastPosterior = 1e-3f;
        for (int g = 0; g < likelihoods.Length; g++)
        {
            if (likelihoods[g] > LeastPosterior * total)
            {
                Learn(ref path, _groups.Row(firstSlot + g), likelihoods[g] / total);
            }
        }
    }

    /// <summary>
    /// A change in the prior's weight acts as one more sight of its mean, with a precision that may be negative.
    /// Returns the change in the path's best score, which plug-in scores leave out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float ReweighPrior(ref PathBias<TRow> path)
    {
        Span<float> bias = Floats(ref path.Bias), doubt = Floats(ref path.Doubt);
        var (mean, variance) = Prior;
        float change = 0;
        for (int i = 0; i < mean.Length; i++)
        {
            float precision = _weightChange / variance[i], error = mean[i] - bias[i];
            float shrink = 1 / Math.Max(1 + precision * doubt[i], 1e-3f);
            doubt[i] *= shrink;
            bias[i] += precision * doubt[i] * error;
            change -= precision * shrink * error * error / 2;
        }

        return _settings.Scoring == PathScoring.Exact ? change : 0;
    }

    /// <summary>The last path that a state was asked about, and the answer.</summary>
    private struct Visit
    {
        public int Frame;
        public float Score;
        public PathBias<TRow> Before, After;
    }
}
