namespace AsrEngine.Data.Features;

/// <summary>The mel bands that one DCT covers, and the statics that it gives.</summary>
internal readonly record struct SubBand(int FirstBand, int Bands, int FirstStatic, int Statics);

/// <summary>The matrix C that takes log mel energies to statics, liftering included, and its pseudo-inverse.</summary>
internal sealed class CepstralTransform
{
    public CepstralTransform(FrontEndOptions options)
    {
        (Statics, Bands) = (options.Statics, options.MelBands);
        (Forward, Inverse) = (new double[Statics, Bands], new double[Bands, Statics]);
        SubBands = new SubBand[options.Kind switch
        {
            FeatureKind.LogMel => Bands,
            FeatureKind.SubBandCepstra => options.SubBands,
            _ => 1,
        }];
        for (int b = 0, count = SubBands.Length; b < count; b++)
        {
            int firstBand = b * Bands / count, firstStatic = b * Statics / count;
            SubBands[b] = new(
                firstBand, (b + 1) * Bands / count - firstBand, firstStatic, (b + 1) * Statics / count - firstStatic);
            AddDct(SubBands[b], options);
        }
    }

    public int Statics { get; }

    public int Bands { get; }

    /// <summary>One for cepstra, and one per mel band for log mel features.</summary>
    public SubBand[] SubBands { get; }

    /// <summary>C: statics by bands.</summary>
    public double[,] Forward { get; }

    /// <summary>C+: bands by statics. C C+ is the identity, while C+ C only smooths.</summary>
    public double[,] Inverse { get; }

    // The rows of a DCT are orthogonal, so the pseudo-inverse is the transpose with each row divided by its squared length.
    private void AddDct(SubBand band, FrontEndOptions options)
    {
        for (int i = 0; i < band.Statics; i++)
        {
            double lifter = options.Lifter > 0 ? 1 + options.Lifter / 2.0 * Math.Sin(Math.PI * i / options.Lifter) : 1;
            double scale = options.Kind == FeatureKind.LogMel ? 1 : lifter * Math.Sqrt(2.0 / band.Bands);
            double squaredLength = scale * scale * (i == 0 ? band.Bands : band.Bands / 2.0);
            for (int j = 0; j < band.Bands; j++)
            {
                double value = scale * Math.Cos(Math.PI * i * (j + 0.5) / band.Bands);
                Forward[band.FirstStatic + i, band.FirstBand + j] = value;
                Inverse[band.FirstBand + j, band.FirstStatic + i] = value / squaredLength;
            }
        }
    }
}
