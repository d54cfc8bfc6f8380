using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using Eight = System.Runtime.Intrinsics.Vector256<float>;
using Four = System.Runtime.Intrinsics.Vector128<float>;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// Scores each path of one utterance under the bias that suits that path best. With e = y - bias - mu, a frame costs
/// e^2 / (2 (v + P)) in each static, which is exactly what the path's best score loses by it, its whole past included.
/// P is the posterior variance of the bias.
/// </summary>
/// <remarks>A token carries the number of its row in <see cref="PathBiases"/>, which is good until the next frame ends.</remarks>
internal sealed class MuseEqualizer(Acoustics utterance, MuseCompensator muse, NextPrior earlier, NextPrior next)
    : PathEqualizer<int>
{
    private const int Size = GaussianGroups.Size;

    /// <summary>
    /// Stands for an infinite posterior variance: any variance vanishes beside it, and their product is still finite.
    /// </summary>
    private const float MostBiasVariance = 1e15f;

    private readonly MuseSettings _settings = muse.Settings;
    private readonly Eight[] _statics = new Eight[muse.Groups.Vectors], _zeroVariance = new Eight[muse.Groups.Vectors];
    private GaussianGroups _groups = muse.Groups;
    private PathBiases _paths = new(muse.Groups.Vectors), _before = new(muse.Groups.Vectors);
    private UnbiasedScores? _unbiased;
    private Four[] _scores = [];
    private int _frame;

    public override int TokensPerState => _settings.Tokens;

    /// <summary>Zero until a search has ended.</summary>
    public float[] WinningBias { get; } = new float[muse.Groups.Statics];

    private BiasPrior Prior => earlier.Value;

    /// <summary>The bias of a path of the latest frame.</summary>
    public Span<float> Bias(int path) => Statics(ref _paths.Row(path));

    /// <summary>The variance of that bias.</summary>
    public Span<float> BiasVariance(int path) => Statics(ref Unsafe.Add(ref _paths.Row(path), _groups.Vectors));

    public override int Start()
    {
        _frame = -1;
        next.Value = Prior;
        _unbiased ??= new(_groups, utterance.Features.Vectors);
        _paths.Clear();
        int path = _paths.Find(source: -1, state: -1);
        Prior.Mean.CopyTo(Bias(path));
        for (int i = 0; i < Prior.Variance.Length; i++)
        {
            BiasVariance(path)[i] = (float)Math.Min(Prior.Variance[i] / _settings.PriorWeight(1), MostBiasVariance);
        }

        return path;
    }

    public override float Extend(ref int path, int frame, int state)
    {
        TokenScore tokenScore = new(Token: 0, state);
        ExtendAll(new(ref path), frame, new(ref tokenScore));
        return tokenScore.Score;
    }

    public override void Finish(in int winner)
    {
        Bias(winner).CopyTo(WinningBias);
        next.Value = _settings.Beta < 1 ? Prior.After(WinningBias, (float)_settings.Beta, muse.Broad) : Prior;
    }

    // One path's work is a long chain of steps that each wait for the last. Short loops over all paths keep the processor busy.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void ExtendAll(Span<int> paths, int frame, Span<TokenScore> tokenScores)
    {
        if (frame != _frame)
        {
            MoveTo(frame);
        }

        PathBiases now = _paths;
        int done = now.Steps.Length;
        foreach (TokenScore tokenScore in tokenScores)
        {
            paths[tokenScore.Token] = now.Find(paths[tokenScore.Token], tokenScore.State);
        }

        Span<PathStep> steps = now.Steps;
        ScoreGaussians(steps[done..]);
        SumMixtures(steps[done..]);
        Learn(steps, done);
        foreach (ref TokenScore tokenScore in tokenScores)
        {
            tokenScore.Score = steps[paths[tokenScore.Token]].Score;
        }
    }

    /// <summary>The largest lane, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Four Largest(Four values)
    {
        values = Vector128.MaxNative(values, Vector128.Shuffle(values, Vector128.Create(2, 3, 0, 1)));
        return Vector128.MaxNative(values, Vector128.Shuffle(values, Vector128.Create(1, 0, 3, 2)));
    }

    private Span<float> Statics(ref Eight row) => MemoryMarshal.CreateSpan(ref Unsafe.As<Eight, float>(ref row), _groups.Statics);

    /// <summary>Lists the log-likelihoods of each path's Gaussians, path after path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScoreGaussians(Span<PathStep> steps)
    {
        (GaussianGroups groups, PathBiases before, UnbiasedScores shared) = (_groups, _before, _unbiased!);
        int most = steps.Length * ((groups.Source.LargestSize + Size - 1) / Size);
        Four[] scores = _scores = _scores.Length < most ? new Four[2 * most] : _scores;
        ref Eight frame = ref _statics[0], zeroVariance = ref _zeroVariance[0];
        bool isExact = _settings.Scoring == PathScoring.Exact;
        int place = 0;
        foreach (ref PathStep step in steps)
        {
            shared.Prepare(step.State);
            ref Eight bias = ref before.Row(step.Source);
            ref Eight biasVariance = ref isExact ? ref Unsafe.Add(ref bias, groups.Vectors) : ref zeroVariance;
            for (int group = groups.First(step.State), end = groups.First(step.State + 1); group < end; group++)
            {
                scores[place++] = shared[group] - groups.Misfits(group, ref frame, ref bias, ref biasVariance) * 0.5f;
            }
        }
    }

    /// <summary>Scores each path, and turns the list into likelihoods over that of the path's best Gaussian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumMixtures(Span<PathStep> steps)
    {
        (GaussianGroups groups, Four[] scores, int place) = (_groups, _scores, 0);
        foreach (ref PathStep step in steps)
        {
            int group = groups.First(step.State), end = place + groups.First(step.State + 1) - group;
            Four top = scores[place], sum = default;
            for (int k = place + 1; k < end; k++)
            {
                top = Vector128.MaxNative(top, scores[k]);
            }

            (top, step.Best) = (Largest(top), group * Size);
            for (; place < end; place++, group++)
            {
                uint isTop = Vector128.Equals(scores[place], top).ExtractMostSignificantBits();
                step.Best = isTop != 0 ? group * Size + BitOperations.TrailingZeroCount(isTop) : step.Best;
                sum += scores[place] = Unsafe.BitCast<Lanes128, Four>(Lanes.Exp(new Lanes128(scores[place] - top)));
            }

            (step.Total, step.Score) = (Vector128.Sum(sum), top.ToScalar());
        }

        ReadOnlySpan<PathStep> sources = _before.Steps;
        foreach (ref PathStep step in steps)
        {
            float logTotal = Unsafe.BitCast<Lanes128, Four>(Lanes.Log(Lanes128.All(step.Total))).ToScalar();
            step.Score += logTotal + sources[step.Source].PriorChange;
        }
    }

    // An earlier method may give each utterance, or each stretch of a live one, Gaussians of its own.
    private void MoveTo(int frame)
    {
        if (utterance.Scorer.Gaussians is { } gaussians && gaussians != _groups.Source)
        {
            _groups = new(gaussians, _groups.Statics);
        }

        float weightChange = frame == 0 ? 0 : (float)(_settings.PriorWeight(frame + 1) - _settings.PriorWeight(frame));
        for (int path = 0; Math.Abs(weightChange) >= 1e-6 && path < _paths.Steps.Length; path++)
        {
            _paths.Steps[path].PriorChange = ReweighPrior(Bias(path), BiasVariance(path), weightChange);
        }

        (_frame, _before, _paths) = (frame, _paths, _before);
        _paths.Clear();
        _unbiased!.MoveTo(frame, _groups);
        utterance.Features.Vectors[frame][.._groups.Statics].CopyTo(Statics(ref _statics[0]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(Span<PathStep> steps, int first)
    {
        const float LeastPosterior = 1e-3f;
        (GaussianGroups groups, PathBiases before, PathBiases now) = (_groups, _before, _paths);
        ReadOnlySpan<float> likelihoods = MemoryMarshal.Cast<Four, float>(_scores);
        for (int path = first, place = 0; path < steps.Length; path++)
        {
            ref PathStep step = ref steps[path];
            ref Eight past = ref before.Row(step.Source), row = ref now.Row(path);
            if (_settings.Update == MixtureUpdate.Best)
            {
                Learn(ref past, ref row, ref groups.Row(step.Best), 1);
                continue;
            }

            for (int slot = groups.First(step.State) * Size; slot < groups.First(step.State + 1) * Size; slot++)
            {
                float posterior = likelihoods[place++] / step.Total;
                if (posterior > LeastPosterior || slot == step.Best)
                {
                    Learn(ref past, ref row, ref groups.Row(slot), posterior);
                    past = ref row;
                }
            }
        }
    }

    /// <summary>Adds (y - mu) / v and 1 / v, times a Gaussian's posterior, to the sums behind a path's bias.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Learn(ref Eight past, ref Eight row, ref Eight gaussian, float posterior)
    {
        Eight[] statics = _statics;
        for (int i = 0; i < statics.Length; i++)
        {
            Eight bias = Unsafe.Add(ref past, i), biasVariance = Unsafe.Add(ref past, statics.Length + i);
            Eight variance = Unsafe.Add(ref gaussian, statics.Length + i) * (1 / posterior);
            Eight gain = biasVariance / (variance + biasVariance);
            Unsafe.Add(ref row, i) = bias + gain * (statics[i] - bias - Unsafe.Add(ref gaussian, i));
            Unsafe.Add(ref row, statics.Length + i) = gain * variance;
        }
    }

    /// <summary>
    /// A change in the prior's weight acts as one more sight of its mean, with a precision that may be negative.
    /// Returns the change in the path's best score, which plug-in scores leave out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float ReweighPrior(Span<float> bias, Span<float> biasVariance, float weightChange)
    {
        var (mean, variance) = Prior;
        float change = 0;
        for (int i = 0; i < mean.Length; i++)
        {
            float precision = weightChange / variance[i], error = mean[i] - bias[i];
            float shrink = 1 / Math.Max(1 + precision * biasVariance[i], 1e-3f);
            biasVariance[i] *= shrink;
            bias[i] += precision * biasVariance[i] * error;
            change -= precision * shrink * error * error / 2;
        }

        return _settings.Scoring == PathScoring.Exact ? change : 0;
    }
}
