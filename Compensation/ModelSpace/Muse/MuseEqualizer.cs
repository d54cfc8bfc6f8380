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
/// Scores each path of one utterance under the bias and scale that suit that path best. A frame costs half its
/// <see cref="Regression.Misfit"/>, which is exactly what the path's best score loses by it, its whole past included.
/// </summary>
/// <remarks>
/// A token carries the number of its row in <see cref="PathRows{T}"/>, which is good until the next frame ends. A row holds the
/// regressions of speech, and then those of silence if it has its own.
/// </remarks>
internal sealed class MuseEqualizer(Acoustics utterance, MuseCompensator muse, NextPrior earlier, NextPrior next)
    : PathEqualizer<int>
{
    private const int Size = GaussianGroups.Size;

    private readonly MuseSettings _settings = muse.Settings;
    private readonly int _vectors = muse.Groups.Vectors;
    private readonly Eight[] _statics = new Eight[muse.Groups.Vectors];
    private Eight[] _priorMean = [], _priorPrecision = [], _centre = [];
    private GaussianGroups _groups = muse.Groups;
    private PathRows<Regression> _paths = new(muse.RowWidth), _before = new(muse.RowWidth);
    private UnbiasedScores? _unbiased;
    private Four[] _scores = [];
    private int _frame;

    public override int TokensPerState => _settings.Tokens;

    /// <summary>Zero until a search has ended.</summary>
    public float[] WinningBias { get; } = new float[muse.Groups.Statics];

    /// <summary>Zero until a search has ended.</summary>
    public float[] WinningScale { get; } = new float[muse.Groups.Statics];

    private BiasPrior Prior => earlier.Value;

    /// <summary>The bias of speech at the centre of the model, on a path of the latest frame.</summary>
    public float[] Bias(int path) => Read(path, (fit, i) => fit.OffsetAt(_centre[i]));

    /// <summary>One member of a path's regressions for speech, which are given with their numbers.</summary>
    public float[] Read(int path, Func<Regression, int, Eight> member)
    {
        Eight[] values = [.. _paths.Row(path)[.._vectors].ToArray().Select(member)];
        return [.. Statics(values)];
    }

    public override int Start()
    {
        _frame = -1;
        next.Value = Prior;
        _unbiased ??= new(_groups, utterance.Features.Vectors);
        _priorMean = Padded(Prior.Mean);
        _priorPrecision = Padded([.. Prior.Variance.Select(v => 1 / v)]);
        _centre = Padded(muse.Centre);
        Eight[] variance =
            Padded([.. Prior.Variance.Select(v => (float)Math.Min(v / _settings.PriorWeight(1), Regression.MostVariance))]);
        _paths.Clear();
        int path = _paths.Find(source: -1, state: -1);
        for (int i = 0; i < muse.RowWidth; i++)
        {
            _paths.Row(path)[i] = new()
            {
                Bias = _priorMean[i % _vectors],
                BiasVariance = variance[i % _vectors],
                ScaleVariance = Vector256.Create(i < _vectors ? _settings.ScaleVariance : 0),
                Pivot = _centre[i % _vectors],
            };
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
        Bias(winner).CopyTo(WinningBias, 0);
        Read(winner, (fit, _) => fit.Scale).CopyTo(WinningScale, 0);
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

        PathRows<Regression> now = _paths;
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

    private Span<float> Statics(Span<Eight> vectors) => MemoryMarshal.Cast<Eight, float>(vectors)[.._groups.Statics];

    private Eight[] Padded(float[] statics)
    {
        Eight[] vectors = new Eight[_vectors];
        statics.CopyTo(Statics(vectors));
        return vectors;
    }

    /// <summary>Lists the log-likelihoods of each path's Gaussians, path after path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScoreGaussians(Span<PathStep> steps)
    {
        (GaussianGroups groups, PathRows<Regression> before, UnbiasedScores shared) = (_groups, _before, _unbiased!);
        int most = steps.Length * ((groups.Source.LargestSize + Size - 1) / Size);
        Four[] scores = _scores = _scores.Length < most ? new Four[2 * most] : _scores;
        ref Eight frame = ref _statics[0];
        Eight uncertainty = _settings.Scoring == PathScoring.Exact ? Eight.One : Eight.Zero;
        int place = 0;
        foreach (ref PathStep step in steps)
        {
            shared.Prepare(step.State);
            ref Regression path = ref before.Row(step.Source)[muse.ClassOf(step.State) * _vectors];
            for (int group = groups.First(step.State), end = groups.First(step.State + 1); group < end; group++)
            {
                scores[place++] = shared[group] - groups.Misfits(group, ref frame, ref path, uncertainty) * 0.5f;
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
            _paths.Steps[path].PriorChange = ReweighPrior(_paths.Row(path), weightChange);
        }

        (_frame, _before, _paths) = (frame, _paths, _before);
        _paths.Clear();
        _unbiased!.MoveTo(frame, _groups);
        utterance.Features.Vectors[frame][.._groups.Statics].CopyTo(Statics(_statics));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(Span<PathStep> steps, int first)
    {
        const float LeastPosterior = 1e-3f;
        GaussianGroups groups = _groups;
        ReadOnlySpan<float> likelihoods = MemoryMarshal.Cast<Four, float>(_scores);
        for (int path = first, place = 0; path < steps.Length; path++)
        {
            ref PathStep step = ref steps[path];
            Span<Regression> row = _paths.Row(path), own = row.Slice(muse.ClassOf(step.State) * _vectors, _vectors);
            _before.Row(step.Source).CopyTo(row);
            if (_settings.Update == MixtureUpdate.Best)
            {
                Learn(own, ref groups.Row(step.Best), 1);
                continue;
            }

            for (int slot = groups.First(step.State) * Size; slot < groups.First(step.State + 1) * Size; slot++)
            {
                float posterior = likelihoods[place++] / step.Total;
                if (posterior > LeastPosterior || slot == step.Best)
                {
                    Learn(own, ref groups.Row(slot), posterior);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(Span<Regression> path, ref Eight gaussian, float posterior)
    {
        for (int i = 0; i < path.Length; i++)
        {
            Eight mean = Unsafe.Add(ref gaussian, i), variance = Unsafe.Add(ref gaussian, path.Length + i);
            path[i].Learn(_statics[i] - mean, mean, Vector256.Create(posterior) / variance);
        }
    }

    /// <summary>
    /// A change in the weight of the bias's prior acts as one more sight of its mean, with a precision that may be negative.
    /// Returns the change in the path's best score, which plug-in scores leave out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float ReweighPrior(Span<Regression> row, float weightChange)
    {
        Eight misfit = default;
        for (int i = 0; i < row.Length; i++)
        {
            int part = i % _vectors;
            misfit += row[i].Learn(_priorMean[part], _centre[part], _priorPrecision[part] * weightChange);
        }

        return _settings.Scoring == PathScoring.Exact ? -Vector256.Sum(misfit) / 2 : 0;
    }
}
