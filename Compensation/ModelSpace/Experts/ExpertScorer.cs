using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Experts;

/// <summary>
/// Full combination: p(y | Gaussian) is the sum over experts of P(expert | class) times a density for each stream, which is the
/// Gaussian's where the expert trusts that stream and the background's where it does not.
/// </summary>
internal sealed class ExpertScorer : MixtureScorer
{
    private readonly StreamModel _model;
    private readonly ExpertWeights _weights;
    private readonly float[][] _backgrounds;
    private readonly FrameBlock[] _frames;

    // Logs of densities: a row per stream, and for each stream a row per Gaussian of the mixture at hand.
    private readonly AlignedArray<float> _background, _trusted;

    // For each Gaussian of the mixture and frame: one stream's two densities over the larger of them, and the terms left to fold.
    private AlignedArray<float> _ifTrusted, _ifDoubted, _partialSums;
    private readonly int _streamStride;

    /// <summary>Scores <paramref name="frames"/>, given for each stream a GMM as its background.</summary>
    public ExpertScorer(StreamModel model, ExpertWeights weights, FrameMatrix frames, MixtureSet[] backgrounds)
        : base(model.Mixtures)
    {
        (_model, _weights, FramesReady) = (model, weights, frames.Count);
        _backgrounds = [.. backgrounds.Zip(model.Streams, (gmm, stream) => LogLikelihoods(gmm, stream.Of(frames)))];
        _frames = Array.ConvertAll(model.Streams, stream => new FrameBlock(stream.Of(frames)));
        _streamStride = model.Mixtures.LargestSize * Block;
        (_background, _trusted) = (new(_frames.Length * Block), new(_frames.Length * _streamStride));
    }

    public override int FramesReady { get; }

    /// <summary>p(y | state, expert) at each point of an alignment.</summary>
    public List<ExpertFit> Fits(Alignment? alignment)
    {
        List<ExpertFit> fits = [];
        double[] products = new double[_weights.Experts];
        foreach (var (frame, state, weight) in (alignment?.Occupations ?? default).Span)
        {
            MoveTo(frame, 1);
            ScoreStreams(state);
            int size = Mixtures.SizeOf(state);
            double[] likelihoods = new double[products.Length];
            for (int g = 0; g < size; g++)
            {
                // Ratios to the background, capped so that their product fits a double.
                products[0] = Mixtures.Weights[Mixtures.First(state) + g];
                for (int b = 0; b < _frames.Length; b++)
                {
                    float lead = _trusted.Span[b * _streamStride + g * Block] - _background.Span[b * Block];
                    double ratio = Math.Exp(Math.Min(lead, 100));
                    for (int expert = 0; expert < 1 << b; expert++)
                    {
                        products[expert + (1 << b)] = products[expert] * ratio;
                    }
                }

                TensorPrimitives.Add(likelihoods, products, likelihoods);
            }

            fits.Add(new(_weights.ClassOfState[state], weight, likelihoods));
        }

        return fits;
    }

    protected override void MoveTo(int first, int count)
    {
        for (int b = 0; b < _frames.Length; b++)
        {
            _frames[b].At(first, count);
            _backgrounds[b].AsSpan(first, Block).CopyTo(_background.Span[(b * Block)..]);
        }
    }

    protected override void LogDensities(int mixture, Span<float> rows)
    {
        if (_partialSums.IsEmpty)
        {
            (_ifTrusted, _ifDoubted) = (new(_streamStride), new(_streamStride));
            _partialSums = new(_weights.Experts / 2 * _streamStride);
        }

        ScoreStreams(mixture);
        switch (Lanes.Widest)
        {
            case var _ when _weights.IsSingle:
                CombineSingle(mixture, rows);
                break;
            case 16:
                Combine<Lanes512>(mixture, rows);
                break;
            case 8:
                Combine<Lanes256>(mixture, rows);
                break;
            default:
                Combine<Lanes128>(mixture, rows);
                break;
        }
    }

    private static float[] LogLikelihoods(MixtureSet gmm, FrameMatrix frames)
    {
        GaussianScorer scorer = new(gmm, frames);
        float[] scores = new float[frames.Count + Block];
        for (int first = 0; first < frames.Count; first += Block)
        {
            scorer.Score(first, Math.Min(Block, frames.Count - first), [0], scores.AsSpan(first, Block));
        }

        return scores;
    }

    // The sum over b of P(b | class) N(y_b) / a_b(y_b). It is taken in logs, since the fold needs every weight above 0.
    private void CombineSingle(int mixture, Span<float> rows)
    {
        ReadOnlySpan<float> weights = _weights.Of(_weights.ClassOfState[mixture]);
        Span<float> terms = _partialSums.Span[..(_frames.Length * Block)];
        for (int at = 0, g = Mixtures.First(mixture); at < rows.Length; at += Block, g++)
        {
            for (int b = 0; b < _frames.Length; b++)
            {
                float weight = MathF.Log(Math.Max(Mixtures.Weights[g] * weights[1 << b], 1e-37f));
                TensorPrimitives.Add(_trusted.Span.Slice(b * _streamStride + at, Block), weight, terms.Slice(b * Block, Block));
            }

            TensorPrimitives.Subtract(terms, _background.Span[..terms.Length], terms);
            Kernel.LogSumExp(terms, rows[at..]);
        }
    }

    private void ScoreStreams(int mixture)
    {
        for (int b = 0; b < _frames.Length; b++)
        {
            Span<float> rows = _trusted.Span[(b * _streamStride)..];
            Kernel.LogDensities(
                _model.Pieces[b].Standardized, Mixtures.First(mixture), Mixtures.SizeOf(mixture), _frames[b], rows);
        }
    }

    // The sum over the experts is folded one stream at a time, each fold halving the terms. The larger of a stream's two
    // densities is taken out first, so one term of the sum is always a bare weight.
    // Each step runs over all the mixture's rows before the next begins, so that no instruction waits for its neighbour.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine<T>(int mixture, Span<float> rows)
        where T : struct, ILanes<T>
    {
        ReadOnlySpan<float> weights = _weights.Of(_weights.ClassOfState[mixture]);
        ref float takenOut = ref rows[0], sums = ref _partialSums.Span[0];
        ref float p = ref _ifTrusted.Span[0], q = ref _ifDoubted.Span[0];
        nint length = rows.Length;
        rows.Clear();
        for (int b = 0, terms = weights.Length / 2; terms > 0; b++, terms /= 2)
        {
            ref float stream = ref _trusted.Span[b * _streamStride], background = ref _background.Span[b * Block];
            for (nint at = 0; at < length; at += T.Count)
            {
                T trusted = T.Load(in stream, at), doubted = T.Load(in background, at & Block - 1), lead = trusted - doubted;
                T smaller = Lanes.Exp(T.Min(lead, doubted - trusted), least: -40);
                T.WhereNegative(lead, smaller, T.All(1)).Store(ref p, at);
                T.WhereNegative(lead, T.All(1), smaller).Store(ref q, at);
                (T.Load(in takenOut, at) + T.Max(trusted, doubted)).Store(ref takenOut, at);
            }

            for (int i = 0; i < terms; i++)
            {
                ref float folded = ref Unsafe.Add(ref sums, i * length);
                if (b == 0)
                {
                    T without = T.All(weights[2 * i]), with = T.All(weights[2 * i + 1]);
                    for (nint at = 0; at < length; at += T.Count)
                    {
                        T.MultiplyAdd(with, T.Load(in p, at), without * T.Load(in q, at)).Store(ref folded, at);
                    }
                }
                else
                {
                    ref float without = ref Unsafe.Add(ref folded, i * length), with = ref Unsafe.Add(ref without, length);
                    for (nint at = 0; at < length; at += T.Count)
                    {
                        T.MultiplyAdd(T.Load(in with, at), T.Load(in p, at), T.Load(in without, at) * T.Load(in q, at))
                            .Store(ref folded, at);
                    }
                }
            }
        }

        ReadOnlySpan<float> gaussianWeights = Mixtures.Weights[Mixtures.First(mixture)..];
        for (int at = 0; at < length; at += T.Count)
        {
            T sum = T.Load(in sums, at) * T.All(gaussianWeights[at / Block]);
            (T.Load(in takenOut, at) + T.Log(T.Max(sum, T.All(1e-37f)))).Store(ref takenOut, at);
        }
    }
}
