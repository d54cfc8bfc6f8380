using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.FeatureSpace.Imm;

/// <summary>Runs an <see cref="ImmFilter"/> over a stream of log mel energies.</summary>
/// <param name="gmm">Of clean log mel energies.</param>
/// <param name="mismatch">How noise adds to speech.</param>
/// <param name="drift">The variance that the noise's log power gains in a frame.</param>
internal sealed class ImmStage(MixtureSet gmm, Mismatch mismatch, double drift) : FrontEndStage
{
    private readonly GaussianLanes[] _blocks = GaussianLanes.Split(gmm);

    public override FrontEndPoint Point => FrontEndPoint.Mel;

    public ImmFilter NewFilter() => new(_blocks, gmm.Weights, mismatch, drift);

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        ImmFilter filter = NewFilter();
        return (first, count, output) =>
        {
            for (int f = 0; f < count; f++)
            {
                filter.Step(input[first + f], output.Slice(f * input.Width, input.Width));
            }
        };
    }
}
