using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Slds;

/// <summary>
/// Runs a <see cref="SwitchingSystem"/> over a stream. Its memory of the past is its state, so it reads one frame.
/// </summary>
internal sealed class SldsStage(SwitchingSystem system) : MappingStage(system.Features)
{
    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        GmmPosteriors posteriors = system.Posteriors(input);
        float[] state = new float[system.States], u = new float[system.Inputs];
        return (first, count, output) =>
        {
            input.Rows(first, count).CopyTo(output);
            for (int t = first; t < first + count; t++)
            {
                system.Advance(state, input[t], posteriors[t], u);
                foreach (var (k, weight) in posteriors[t])
                {
                    RowProducts.Add(system.Outputs[k].Values, u, weight, output.Slice((t - first) * Width, Width));
                }
            }
        };
    }
}
