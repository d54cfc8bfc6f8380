using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

/// <summary>Replaces each vector by the statics of the frames around it, side by side, and then multiplies by a matrix.</summary>
internal sealed class ProjectionStage(int statics, int context, double[,] matrix) : FrontEndStage
{
    private readonly LinearMap _map = new(matrix);

    public override FrontEndPoint Point => FrontEndPoint.Vectors;

    public override int LookAhead => context;

    public override int LookBack => context;

    /// <summary>Writes the statics of the frames around one, earliest first. The first and last repeat beyond the ends.</summary>
    public static void Splice(FrameMatrix frames, int frame, int statics, int context, Span<float> spliced)
    {
        for (int k = 0; k <= 2 * context; k++)
        {
            frames.Clamped(frame + k - context)[..statics].CopyTo(spliced[(k * statics)..]);
        }
    }

    public override int OutputWidth(int inputWidth) => _map.Outputs;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        float[] spliced = new float[_map.Inputs * Columns.Height];
        return (first, count, output) =>
        {
            for (int done = 0; done < count; done += Columns.Height)
            {
                int frames = Math.Min(Columns.Height, count - done);
                for (int f = 0; f < frames; f++)
                {
                    Splice(input, first + done + f, statics, context, spliced.AsSpan(f * _map.Inputs));
                }

                _map.MapRows(spliced.AsSpan(0, frames * _map.Inputs), output[(done * _map.Outputs)..]);
            }
        };
    }
}
