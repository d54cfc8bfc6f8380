namespace AsrEngine.Data.Features;

/// <summary>Triangular filters, evenly spaced on the mel scale, laid out as in HTK.</summary>
internal static class MelScale
{
    /// <summary>Energies are floored here before the log. On the 16-bit scale that is below any recording's noise.</summary>
    public const float EnergyFloor = 1;

    /// <summary>A row per filter, a column per spectrum bin.</summary>
    public static double[,] Filters(FrontEndOptions options)
    {
        double binHertz = options.FilterRate / options.FftSize, lowMel = ToMel(options.LowHertz), spacing = Spacing(options);
        int end = Math.Min((int)(options.TopHertz / binHertz + 0.5), options.FftSize / 2);
        double[,] filters = new double[options.MelBands, options.SpectrumBins];
        for (int bin = (int)(options.LowHertz / binHertz + 1.5); bin < end; bin++)
        {
            double position = (ToMel(bin * binHertz) - lowMel) / spacing;
            for (int band = Math.Max(0, (int)position - 1); band <= Math.Min((int)position, options.MelBands - 1); band++)
            {
                filters[band, bin] = 1 - Math.Abs(position - (band + 1));
            }
        }

        return filters;
    }

    public static double CentreHertz(FrontEndOptions options, int band) =>
        700 * (Math.Exp((ToMel(options.LowHertz) + (band + 1) * Spacing(options)) / 1127) - 1);

    /// <summary>The band, with a fraction, whose centre a frequency is.</summary>
    public static double BandAt(FrontEndOptions options, double hertz) =>
        (ToMel(hertz) - ToMel(options.LowHertz)) / Spacing(options) - 1;

    private static double Spacing(FrontEndOptions options) =>
        (ToMel(options.TopHertz) - ToMel(options.LowHertz)) / (options.MelBands + 1);

    private static double ToMel(double hertz) => 1127 * Math.Log(1 + hertz / 700);
}
