using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Compensation.Noise;

/// <summary>The fixed matrices that carry the mismatch function from mel bands to a front end's features. Immutable.</summary>
internal sealed class NoiseGeometry
{
    public NoiseGeometry(FrontEndOptions frontEnd, double phase, bool isSecondOrder = false)
    {
        (Transform, Mismatch, Streams) = (new(frontEnd), new(frontEnd.Spectrum, (float)phase), frontEnd.DeltaOrder + 1);
        (ToStatics, ToBands, Quiet) = (new(Transform.Forward), new(Transform.Inverse), new(Transform));
        (SquaredLengths, UnitGain) = (new float[Statics], new float[Statics]);
        double[,] products = new double[Statics * (Statics + 1) / 2, Bands], squares = new double[Bands, Statics];
        for (int band = 0; band < Bands; band++)
        {
            for (int i = 0, pair = 0; i < Statics; i++)
            {
                double weight = Transform.Forward[i, band];
                SquaredLengths[i] += (float)(weight * weight);
                UnitGain[i] += (float)weight;
                squares[band, i] = Transform.Inverse[band, i] * Transform.Inverse[band, i];
                for (int j = 0; j <= i; j++)
                {
                    products[pair++, band] = weight * Transform.Forward[j, band];
                }
            }
        }

        InverseSquaredLengths = Array.ConvertAll(SquaredLengths, length => 1 / length);
        (ToPairs, VarianceToBands) = (new(products), isSecondOrder ? new(squares) : null);
    }

    public CepstralTransform Transform { get; }

    public Mismatch Mismatch { get; }

    /// <summary>The variance of the noise's share f among one Gaussian's frames, as a part of its limit, f (1 - f).</summary>
    public float Spread { get; init; }

    public QuietFrames Quiet { get; }

    public int Statics => Transform.Statics;

    public int Bands => Transform.Bands;

    /// <summary>The statics and each order of deltas.</summary>
    public int Streams { get; }

    public int Dimension => Streams * Statics;

    /// <summary>C.</summary>
    public LinearMap ToStatics { get; }

    /// <summary>C+.</summary>
    public LinearMap ToBands { get; }

    /// <summary>
    /// From f to the lower triangle of C diag(f) C'. Dividing its columns by the squared lengths gives C diag(f) C+.
    /// </summary>
    public LinearMap ToPairs { get; }

    /// <summary>From variances v to the diagonal of C+ diag(v) C+'. Null unless the mean is expanded to second order.</summary>
    public LinearMap? VarianceToBands { get; }

    /// <summary>Of the rows of C.</summary>
    public float[] SquaredLengths { get; }

    public float[] InverseSquaredLengths { get; }

    /// <summary>What adding 1 to every log mel energy adds to the statics.</summary>
    public float[] UnitGain { get; }
}
