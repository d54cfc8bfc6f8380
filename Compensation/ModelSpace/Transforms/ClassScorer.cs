using System.Numerics.Tensors;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>Scores each Gaussian as |det A| N(A y + b), with the transform of its own class.</summary>
internal sealed class ClassScorer(ClassTransforms classes, MixtureSet gaussians, FrameMatrix frames) : IAcousticScorer
{
    private readonly GaussianScorer _scorer = new(gaussians, frames, new Kernel(classes, frames));

    public int FramesReady => frames.Count;

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores) =>
        _scorer.Score(first, count, states, scores);

    public int Posteriors(int frame, int state, Span<float> posteriors) => _scorer.Posteriors(frame, state, posteriors);

    /// <summary>Runs the plain kernel on each stretch of Gaussians that share a transform.</summary>
    private sealed class Kernel : GaussianKernel
    {
        private readonly ClassTransforms _classes;
        private readonly MappedFrames[] _frames;
        private readonly FrameBlock[] _blocks;

        public Kernel(ClassTransforms classes, FrameMatrix frames)
        {
            _classes = classes;
            _frames = Array.ConvertAll(classes.Transforms, transform => new MappedFrames(frames, transform.Start(frames)));
            _blocks = Array.ConvertAll(_frames, mapped => new FrameBlock(mapped.CatchUp()));
        }

        public override void LogDensities(
            StandardizedGaussians gaussians, int firstGaussian, int count, FrameBlock frames, Span<float> rows, int skipped = 0)
        {
            ReadOnlySpan<int> transformOf = _classes.TransformOf.AsSpan(firstGaussian, count);
            for (int start = 0, length; start < count; start += length)
            {
                int index = transformOf[start];
                length = transformOf[start..].IndexOfAnyExcept(index) is var other and >= 0 ? other : count - start;
                Span<float> own = rows.Slice(start * Block, length * Block);
                _frames[index].CatchUp();
                FrameBlock mapped = _blocks[index].At(frames.First, frames.Count);
                Widest.LogDensities(gaussians, firstGaussian + start, length, mapped, own, skipped);
                TensorPrimitives.Add(own, (float)_classes.Transforms[index].LogDeterminant, own);
            }
        }

        public override void LogSumExp(ReadOnlySpan<float> rows, Span<float> total) => Widest.LogSumExp(rows, total);

        public override void Normalize(Span<float> rows, ReadOnlySpan<float> total) => Widest.Normalize(rows, total);
    }
}
