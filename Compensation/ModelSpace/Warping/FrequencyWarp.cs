using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;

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
    private readonly LinearMap _fromMel, _toMel;

    public FrequencyWarp(FrontEndOptions frontEnd, double factor)
    {
        CepstralTransform cepstra = new(frontEnd);
        double[,] change = new double[cepstra.Statics, cepstra.Bands];
        for (int band = 0; band < cepstra.Bands; band++)
        {
            double source = MelScale.BandAt(frontEnd, Warped(MelScale.CentreHertz(frontEnd, band), factor, frontEnd.TopHertz));
            for (int from = 0; from < cepstra.Bands; from++)
            {
                double weight = Interpolation(source, from, cepstra.Bands) - (from == band ? 1 : 0);
                for (int i = 0; i < cepstra.Statics; i++)
                {
                    change[i, from] += cepstra.Forward[i, band] * weight;
                }
            }
        }

        (_frontEnd, Factor, _fromMel, _toMel) = (frontEnd, factor, new(change), new(cepstra.Inverse));
    }

    public double Factor { get; }

    /// <summary>Adds what the warp changes to the vectors, which thus keep whatever earlier methods did to them.</summary>
    public FrameMatrix Apply(UtteranceFeatures features)
    {
        FrameMatrix change = new(_fromMel.Outputs, features.Vectors.Count);
        _fromMel.MapRows((features.Mel ?? SmoothMel(features.Vectors)).Values, change.Values);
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
    private static double Interpolation(double place, int band, int bands)
    {
        double sum = 0.5;
        for (int k = 1; k < bands; k++)
        {
            sum += Math.Cos(Math.PI * k * (place + 0.5) / bands) * Math.Cos(Math.PI * k * (band + 0.5) / bands);
        }

        return 2 * sum / bands;
    }

    // Ready-made features come without mel energies.
    private FrameMatrix SmoothMel(FrameMatrix vectors)
    {
        FrameMatrix mel = new(_toMel.Outputs, vectors.Count);
        _toMel.MapRows(vectors.Columns(0, _toMel.Inputs).Values, mel.Values);
        return mel;
    }
}
