using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.ModelSpace.Warping;

/// <summary>
/// Gives the band at frequency f what the spectrum has at a factor times f. A factor above 1 undoes a short vocal tract.
/// The log mel energies are interpolated by their cosine series, so no audio is analysed again (Sanand and Umesh 2012).
/// </summary>
/// <remarks>Immutable.</remarks>
internal sealed class FrequencyWarp
{
    // Above this share of the range the warp bends, so that the top edge stays where it is.
    private const double Knee = 0.8;

    private readonly FrontEndOptions _frontEnd;
    private readonly LinearMap _fromMel, _fromStatics;

    public FrequencyWarp(FrontEndOptions frontEnd, double factor)
    {
        CepstralTransform cepstra = new(frontEnd);
        Matrix<double> forward = Matrix<double>.Build.DenseOfArray(cepstra.Forward);
        Matrix<double> inverse = Matrix<double>.Build.DenseOfArray(cepstra.Inverse);
        double[] sources = [.. Enumerable.Range(0, cepstra.Bands).Select(band =>
            MelScale.BandAt(frontEnd, Warped(MelScale.CentreHertz(frontEnd, band), factor, frontEnd.TopHertz)))];
        Matrix<double> warp =
            Matrix<double>.Build.Dense(cepstra.Bands, cepstra.Bands, (band, from) => Weight(sources[band], from, cepstra.Bands));

        // The statics give the smooth part of the spectrum, as earlier methods left it, and the mel energies the finer rest.
        Matrix<double> change = forward * warp - forward, smooth = change * inverse;
        (_fromStatics, _fromMel) = (new(smooth.ToArray()), new((change - smooth * forward).ToArray()));
        (_frontEnd, Factor) = (frontEnd, factor);
    }

    public double Factor { get; }

    /// <summary>The vectors, plus what the warp changes. Ready-made features have no mel energies, and do without.</summary>
    public FrameMatrix Apply(UtteranceFeatures features)
    {
        FrameMatrix change = new(_frontEnd.Statics, features.Vectors.Count), finer = new(change.Width, change.Count);
        _fromStatics.MapRows(features.Vectors.Columns(0, change.Width).Values, change.Values);
        if (features.Mel is { } mel)
        {
            _fromMel.MapRows(mel.Values, finer.Values);
            TensorPrimitives.Add(change.Values, finer.Values, change.Values);
        }

        FrameMatrix warped = FeatureExtractor.AddDeltas(change, _frontEnd);
        TensorPrimitives.Add(warped.Values, features.Vectors.Values, warped.Values);
        return warped;
    }

    private static double Warped(double hertz, double factor, double top)
    {
        double knee = Knee * top / Math.Max(1, factor);
        return hertz < knee ? factor * hertz : double.Lerp(factor * knee, top, (hertz - knee) / (top - knee));
    }

    // The weight of one band in the value at a place between bands: a DCT, and its inverse evaluated there.
    private static double Weight(double place, int band, int bands)
    {
        double sum = 0.5;
        for (int k = 1; k < bands; k++)
        {
            sum += Math.Cos(Math.PI * k * (place + 0.5) / bands) * Math.Cos(Math.PI * k * (band + 0.5) / bands);
        }

        return 2 * sum / bands;
    }
}
