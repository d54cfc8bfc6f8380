using System.Numerics;

namespace AsrEngine.Compensation.FrontEnd.Dereverberation;

/// <summary>
/// Estimates T60, the time that sound takes to fall by 60 dB, from speech itself. No sound dies away faster than its room lets
/// it, so the steepest falls in a recording are the room's. Dry speech gives about 0.2 s, which is how fast a voice stops.
/// </summary>
internal static class DecayTime
{
    private const int Bands = 10, LeastFalls = 10;
    private const double TopHertz = 4000, FallSeconds = 0.08;

    // The share of the falls that count as the steepest.
    private const double Steepest = 0.1;

    // In power. A fall starts this far above the noise, and no further below its band's peak. It is followed down to a part of
    // the noise, and the noise lies this far above the quietest tenth of the frames.
    private const double AboveNoise = 30, BelowPeak = 1e-3, IntoNoise = 0.3, NoiseOverQuiet = 1.5;

    /// <summary>In seconds, or 0 if too little stands out of the noise to tell.</summary>
    public static double Estimate(Complex[][] spectra, double binHertz, double stepSeconds)
    {
        int lag = (int)Math.Round(FallSeconds / stepSeconds);
        List<double> ratios = [];
        for (int band = 0; band < Bands && spectra.Length > lag + 1; band++)
        {
            double[] power = BandPower(spectra, Edge(band), Edge(band + 1));
            double noise = NoiseOverQuiet * power.Order().ElementAt(power.Length / 10);
            double least = Math.Max(AboveNoise * noise, BelowPeak * power.Max());
            ratios.AddRange(power.Zip(power[lag..]).Where(fall => fall.First > least)
                .Select(fall => Math.Max(fall.Second - noise, IntoNoise * noise) / fall.First));
        }

        if (ratios.Count < LeastFalls)
        {
            return 0;
        }

        double decibels = -10 * Math.Log10(ratios.Order().ElementAt((int)(Steepest * ratios.Count)));
        return decibels > 0 ? 60 * lag * stepSeconds / decibels : 0;

        // Bands widen with frequency, from 140 to 640 Hz.
        int Edge(int band) => Math.Min((int)(TopHertz * Math.Pow((band + 2.0) / (Bands + 2), 2) / binHertz), spectra[0].Length);
    }

    /// <summary>Summed over each two frames in a row, so that chance dips do not pass for falls.</summary>
    private static double[] BandPower(Complex[][] spectra, int first, int end)
    {
        double[] power = new double[spectra.Length];
        for (int t = 0; t < power.Length; t++)
        {
            foreach (Complex bin in spectra[t].AsSpan(first..end))
            {
                power[t] += bin.Real * bin.Real + bin.Imaginary * bin.Imaginary;
            }
        }

        return [.. power.Zip(power[1..], (now, next) => now + next)];
    }
}
