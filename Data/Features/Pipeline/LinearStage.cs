using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Features.Pipeline;

/// <summary>Multiplies each frame by a matrix.</summary>
internal sealed class LinearStage(FrontEndPoint point, double[,] matrix) : FrontEndStage
{
    private readonly LinearMap _map = new(matrix);

    public override FrontEndPoint Point => point;

    public override int OutputWidth(int inputWidth) => _map.Outputs;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) =>
        (first, count, output) => _map.MapRows(input.Rows(first, count), output);
}
