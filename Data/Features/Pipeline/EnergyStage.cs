using System.Numerics.Tensors;

namespace AsrEngine.Data.Features.Pipeline;

/// <summary>
/// Puts each frame's log energy in place of c0, as HTK's _E does. It is measured before pre-emphasis and windowing.
/// </summary>
internal sealed class EnergyStage(FrontEndOptions options) : FrontEndStage
{
    // Normalisation lifts silence to within 50 dB of the loudest frame.
    private static readonly float Range = 5 * MathF.Log(10);

    private readonly List<float> _energies = [];

    public override FrontEndPoint Point => FrontEndPoint.Statics;

    public override int LookAhead => options.Level == LevelFeature.NormalizedEnergy ? WholeUtterance : 0;

    /// <summary>Measures the next frames, on the 16-bit scale. Unlike other stages, each stream needs its own.</summary>
    public void Measure(ReadOnlySpan<float> samples, int frames)
    {
        for (int t = 0; t < frames; t++)
        {
            double sum = 0, squares = 0;
            foreach (double sample in samples.Slice(t * options.StepSamples, options.WindowSamples))
            {
                (sum, squares) = (sum + sample, squares + sample * sample);
            }

            double energy = options.RemoveOffset ? squares - sum * sum / options.WindowSamples : squares;
            _energies.Add((float)Math.Log(Math.Max(energy, MelScale.EnergyFloor)));
        }
    }

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) => (first, count, output) =>
    {
        input.Rows(first, count).CopyTo(output);
        float? loudest = LookAhead == WholeUtterance ? TensorPrimitives.Max<float>([.. _energies]) : null;
        for (int t = 0; t < count; t++)
        {
            float energy = _energies[first + t];
            output[t * input.Width] = loudest is { } top
                ? 1 - Math.Min(top - energy, Range) * (float)options.EnergyScale
                : energy;
        }
    };
}
