using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Filters;

/// <summary>
/// Filters each static feature along time: o[t] = pole o[t-1] + taps . (the window centred on t).
/// The first and last frames repeat beyond the ends, so a filter that blocks constants starts with no transient.
/// </summary>
/// <param name="taps">For each feature an odd number of weights, the earliest frame's first.</param>
/// <param name="pole">The feedback, or 0 for none.</param>
internal sealed class TrajectoryFilter(float[][] taps, float pole = 0) : FrontEndStage
{
    private readonly float[][] _weightsByOffset =
        [.. Enumerable.Range(0, taps[0].Length).Select(k => Array.ConvertAll(taps, filter => filter[k]))];

    public override FrontEndPoint Point => FrontEndPoint.Statics;

    public override int LookAhead => _weightsByOffset.Length / 2;

    public override int LookBack => LookAhead;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        float[] state = new float[input.Width];
        return (first, count, output) =>
        {
            for (int f = 0; f < count; f++)
            {
                Advance(input, first + f, state);
                state.CopyTo(output[(f * state.Length)..]);
            }
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(FrameMatrix input, int frame, float[] state)
    {
        for (int i = 0; i < state.Length; i++)
        {
            state[i] *= pole;
        }

        for (int k = 0; k < _weightsByOffset.Length; k++)
        {
            ReadOnlySpan<float> values = input.Clamped(frame + k - LookBack), weights = _weightsByOffset[k];
            for (int i = 0; i < state.Length; i++)
            {
                state[i] += weights[i] * values[i];
            }
        }
    }
}
