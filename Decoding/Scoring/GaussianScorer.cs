using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Scoring;

/// <summary>Scores frames with diagonal Gaussian mixtures: the HMM states of a model, or a plain GMM.</summary>
internal sealed class GaussianScorer(MixtureSet mixtures, FrameMatrix frames, GaussianKernel? kernel = null)
    : MixtureScorer(mixtures, kernel)
{
    private GaussianCache? _cache;

    public override int FramesReady => frames.Count;

    public override MixtureSet Gaussians => Mixtures;

    private FrameBlock Frames => field ??= new(frames);

    protected override void MoveTo(int first, int count) => Frames.At(first, count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void LogDensities(int mixture, Span<float> rows)
    {
        StandardizedGaussians gaussians =
            Mixtures.Derived is { } derived ? (_cache ??= new(Mixtures, derived)).Of(mixture) : Mixtures.Standardized;
        Kernel.LogDensities(gaussians, Mixtures.First(mixture), Mixtures.SizeOf(mixture), Frames, rows);
    }
}
