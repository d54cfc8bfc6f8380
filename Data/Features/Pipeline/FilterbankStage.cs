using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Features.Pipeline;

/// <summary>From spectra to the logs of band energies.</summary>
/// <param name="filters">A row per band, a column per spectrum bin.</param>
internal sealed class FilterbankStage(double[,] filters) : FrontEndStage
{
    private readonly LinearMap _filters = new(filters);

    public override FrontEndPoint Point => FrontEndPoint.Filterbank;

    public override int OutputWidth(int inputWidth) => _filters.Outputs;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        float[] spectra = new float[input.Width * Columns.Height];
        return (first, count, output) =>
        {
            for (int done = 0; done < count; done += Columns.Height)
            {
                int frames = Math.Min(Columns.Height, count - done);
                Columns.FromRows(input.Rows(first + done, frames), frames, input.Width, input.Width, spectra);
                Filter(spectra, frames, output[(done * _filters.Outputs)..]);
            }
        };
    }

    /// <summary>Takes spectra as columns, and writes a row of log energies for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(ReadOnlySpan<float> spectra, int frames, Span<float> output)
    {
        Span<float> energies = stackalloc float[_filters.Outputs * Columns.Height];
        _filters.MapColumns(spectra, energies);
        foreach (ref Vector512<float> energy in MemoryMarshal.Cast<float, Vector512<float>>(energies))
        {
            // The last term carries an energy that is not finite through the log, for the caller to find.
            energy = Lanes.Log(Vector512.MaxNative(energy, Vector512.Create(MelScale.EnergyFloor))) + energy * 0;
        }

        Columns.ToRows(energies, frames, _filters.Outputs, _filters.Outputs, output);
    }
}
