using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Networks;

/// <summary>A network that stands in for the states' densities (Bourlard and Morgan 1994).</summary>
/// <param name="Network">Gives p(class | frames).</param>
/// <param name="Classes">The class of each state.</param>
/// <param name="Scale">The factor on ln p(class | frames), which brings it to the range that beams and weights expect.</param>
/// <param name="Offsets">Added for each class. They divide by its prior, which turns a posterior into a likelihood.</param>
internal sealed record HybridModel(TimeDelayNetwork Network, StateClasses Classes, float Scale, float[] Offsets);

/// <summary>Scores an utterance with a network, while it grows as far as the look-ahead allows.</summary>
/// <param name="model">The network.</param>
/// <param name="mel">Its input.</param>
/// <param name="background">For an utterance that has ended.</param>
internal sealed class NetworkScorer(HybridModel model, FrameMatrix mel, Background? background = null) : IAcousticScorer
{
    private readonly NetworkStream _stream = new(model.Network, mel);

    public int FramesReady => Math.Min(mel.Count, _stream.RowsReady * model.Network.Input.Stride);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        int stride = model.Network.Input.Stride, width = model.Network.Classes, rows = (first + count - 1) / stride + 1;
        if (_stream.LogPosteriors.Count < rows)
        {
            _stream.Advance();
            foreach (var (row, gain) in (background?.Gains(mel, _stream.LogPosteriors, stride) ?? []).Index())
            {
                _stream.LogPosteriors[row][StateClasses.Silence] += gain;
            }
        }

        ReadOnlySpan<float> outputs = _stream.LogPosteriors.Rows(first / stride, rows - first / stride);
        for (int i = 0; i < states.Length; i++)
        {
            int own = model.Classes.Of(states[i]);
            Span<float> target = scores.Slice(i * IAcousticScorer.BlockFrames, count);
            for (int f = 0, cell = own, end = stride - first % stride; f < count; cell += width, end += stride)
            {
                float score = model.Scale * outputs[cell] + model.Offsets[own];
                for (; f < Math.Min(end, count); f++)
                {
                    target[f] = score;
                }
            }
        }
    }
}
