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
    private readonly MixtureSet[] _backgrounds;
    private readonly FrameBlock[] _frames;

    // Logs of densities: a row per stream, and for each stream a row per Gaussian of the mixture at hand.
    private readonly float[] _background, _trusted;
    private readonly float[] _partialSums;
    private readonly int _streamStride;

    /// <summary>Scores <paramref name="frames"/>, given for each stream a single Gaussian as its background.</summary>
    public ExpertScorer(StreamModel model, ExpertWeights weights, FrameMatrix frames, MixtureSet[] backgrounds)
        : base(model.Mixtures)
    {
        (_model, _weights, _backgrounds, FramesReady) = (model, weights, backgrounds, frames.Count);
        _frames = Array.ConvertAll(model.Streams, stream => new FrameBlock(stream.Of(frames)));
        _streamStride = model.Mixtures.LargestSize * Block;
        (_background, _trusted) = (new float[_frames.Length * Block], new float[_frames.Length * _streamStride]);
        _partialSums = new float[weights.Experts * Block];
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
                    double ratio = Math.Exp(Math.Min(_trusted[b * _streamStride + g * Block] - _background[b * Block], 100));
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
            Kernel.LogDensities(_backgrounds[b], 0, 1, _frames[b].At(first, count), _background.AsSpan(b * Block));
        }
    }

    protected override void LogDensities(int mixture, Span<float> rows)
    {
        ScoreStreams(mixture);
        switch (Lanes.Widest)
        {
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

    private void ScoreStreams(int mixture)
    {
        for (int b = 0; b < _frames.Length; b++)
        {
            Span<float> rows = _trusted.AsSpan(b * _streamStride);
            Kernel.LogDensities(_model.Pieces[b], Mixtures.First(mixture), Mixtures.SizeOf(mixture), _frames[b], rows);
        }
    }

    // The sum over the experts is folded one stream at a time, each fold halving the terms. The larger of a stream's two
    // densities is taken out first, so one term of the sum is always a bare weight.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine<T>(int mixture, Span<float> rows)
        where T : struct, ILanes<T>
    {
        ReadOnlySpan<float> weights = _weights.Of(_weights.ClassOfState[mixture]);
        ref float sums = ref _partialSums[0];
        for (int g = 0; g * Block < rows.Length; g++)
        {
            T gaussianWeight = T.All(Mixtures.Weights[Mixtures.First(mixture) + g]);
            for (int lane = 0; lane < _frames[0].Count; lane += T.Count)
            {
                T takenOut = default;
                for (int b = 0, terms = weights.Length / 2; terms > 0; b++, terms /= 2)
                {
                    T trusted = T.Load(in _trusted[b * _streamStride + g * Block + lane]);
                    T doubted = T.Load(in _background[b * Block + lane]);
                    T larger = T.Max(trusted, doubted), lead = trusted - doubted;
                    T smaller = Lanes.Exp(T.Max(T.Min(trusted, doubted) - larger, T.All(-40)));
                    T p = T.WhereNegative(lead, smaller, T.All(1)), q = T.WhereNegative(lead, T.All(1), smaller);
                    takenOut += larger;
                    for (int i = 0; i < terms; i++)
                    {
                        T without = b == 0 ? T.All(weights[2 * i]) : T.Load(in sums, 2 * i * T.Count);
                        T with = b == 0 ? T.All(weights[2 * i + 1]) : T.Load(in sums, (2 * i + 1) * T.Count);
                        T.MultiplyAdd(with, p, without * q).Store(ref sums, i * T.Count);
                    }
                }

                (takenOut + T.Log(T.Max(T.Load(in sums) * gaussianWeight, T.All(1e-37f)))).Store(ref rows[g * Block + lane]);
            }
        }
    }
}
