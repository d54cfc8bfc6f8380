using System.Numerics.Tensors;
using AsrEngine.Compensation.FrontEnd.Discriminants;
using AsrEngine.Data.Features;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FrontEnd.Filters;

/// <summary>
/// A filter bank in which each band keeps the bins of its mel triangle and learns their weights. The parameters are the logs of
/// those weights, band after band, so that no step can make an energy negative.
/// </summary>
internal sealed class BandWeights : ILearnedFeatures<BandWeights>
{
    private readonly (int Band, int Bin)[] _cells;
    private readonly double[] _weights;
    private readonly double[,] _dct;
    private readonly int _bins;

    private BandWeights((int, int)[] cells, double[,] dct, int bins, double[] parameters) =>
        (_cells, _dct, _bins, Parameters, _weights) = (cells, dct, bins, parameters, Array.ConvertAll(parameters, Math.Exp));

    public double[] Parameters { get; }

    /// <summary>A row per band, a column per spectrum bin.</summary>
    public double[,] Filters
    {
        get
        {
            double[,] filters = new double[_dct.GetLength(1), _bins];
            foreach (var ((band, bin), weight) in _cells.Zip(_weights))
            {
                filters[band, bin] = weight;
            }

            return filters;
        }
    }

    public static BandWeights Triangles(FrontEndOptions frontEnd)
    {
        double[,] triangles = MelScale.Filters(frontEnd);
        (int Band, int Bin)[] cells =
        [
            .. from band in Enumerable.Range(0, frontEnd.MelBands)
               from bin in Enumerable.Range(0, frontEnd.SpectrumBins)
               where triangles[band, bin] > 0
               select (band, bin),
        ];
        double[] logs = Array.ConvertAll(cells, cell => Math.Log(triangles[cell.Band, cell.Bin]));
        return new(cells, new CepstralTransform(frontEnd).Forward, frontEnd.SpectrumBins, logs);
    }

    /// <summary>
    /// Gives each band the shape along which its bins vary most, keeping its sum. Spectra are first scaled to a sum of 1, or
    /// the loudest frames would decide alone.
    /// </summary>
    public BandWeights Principal(List<LabelledFrame> spectra)
    {
        double[] totals = [.. spectra.Select(frame => Math.Max(TensorPrimitives.Sum(frame.Utterance[frame.Frame]), 1e-20))];
        List<double> logs = [];
        foreach (var band in _cells.Zip(_weights).GroupBy(cell => cell.First.Band))
        {
            int firstBin = band.First().First.Bin;
            double[] shares = new double[band.Count()], moments = new double[new Scatter(shares.Length).Length];
            foreach (var (frame, total) in spectra.Zip(totals))
            {
                TensorPrimitives.ConvertChecked<float, double>(
                    frame.Utterance[frame.Frame].Slice(firstBin, shares.Length), shares);
                TensorPrimitives.Divide(shares, total, shares);
                new Scatter(shares.Length).Add(moments, shares);
            }

            double[] shape =
                [.. ClassScatter.PrincipalAxis(new Scatter(shares.Length).Covariance(moments)).Select(w => Math.Max(w, 1e-9))];
            double scale = band.Sum(cell => cell.Second) / shape.Sum();
            logs.AddRange(shape.Select(weight => Math.Log(weight * scale)));
        }

        return With([.. logs]);
    }

    public BandWeights With(double[] parameters) => new(_cells, _dct, _bins, parameters);

    public double[] Features(LabelledFrame frame)
    {
        double[] energies = Energies(frame.Utterance[frame.Frame]), statics = new double[_dct.GetLength(0)];
        for (int band = 0; band < energies.Length; band++)
        {
            double log = Math.Log(Math.Max(energies[band], MelScale.EnergyFloor));
            for (int i = 0; i < statics.Length; i++)
            {
                statics[i] += _dct[i, band] * log;
            }
        }

        return statics;
    }

    public void AddGradient(LabelledFrame frame, double[] featureGradient, double[] gradient)
    {
        ReadOnlySpan<float> spectrum = frame.Utterance[frame.Frame];
        double[] energies = Energies(spectrum), byEnergy = new double[energies.Length];
        for (int band = 0; band < energies.Length; band++)
        {
            for (int i = 0; i < featureGradient.Length && energies[band] > MelScale.EnergyFloor; i++)
            {
                byEnergy[band] += _dct[i, band] * featureGradient[i] / energies[band];
            }
        }

        for (int c = 0; c < _cells.Length; c++)
        {
            gradient[c] += byEnergy[_cells[c].Band] * _weights[c] * spectrum[_cells[c].Bin];
        }
    }

    private double[] Energies(ReadOnlySpan<float> spectrum)
    {
        double[] energies = new double[_dct.GetLength(1)];
        for (int c = 0; c < _cells.Length; c++)
        {
            energies[_cells[c].Band] += _weights[c] * spectrum[_cells[c].Bin];
        }

        return energies;
    }
}
