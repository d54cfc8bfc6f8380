using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;

namespace AsrEngine.Decoding.Networks;

/// <summary>
/// A network hears about a second at a time, so in a long pause it takes distant talk for the speaker. Over the whole utterance
/// such talk shows by being soft, and there silence is favoured.
/// </summary>
/// <param name="Favour">Nats a frame that silence gains in the background.</param>
/// <param name="FrontEnd">That of the mel energies.</param>
internal sealed record Background(float Favour, FrontEndOptions FrontEnd)
{
    // The soft sounds of a word lie within this of a vowel.
    private const double ReachSeconds = 0.25;

    // Below the loudest speech: where the background starts, and where it is certain.
    private const double NearDecibels = 4, FarDecibels = 10;

    // Vowels have their power here, and clatter has little.
    private const double VowelHertz = 1500;

    /// <summary>What silence gains in each row of a whole utterance.</summary>
    public float[] Gains(FrameMatrix mel, FrameMatrix logPosteriors, int stride)
    {
        int bands = 1 + Enumerable.Range(1, mel.Width - 1).Count(band => MelScale.CentreHertz(FrontEnd, band) < VowelHertz);
        double toDecibels = (FrontEnd.Spectrum == SpectrumKind.Magnitude ? 20 : 10) / Math.Log(10) / bands;
        float[] levels = new float[logPosteriors.Count];
        for (int row = 0; row < levels.Length; row++)
        {
            bool isSpeech = logPosteriors[row][StateClasses.Silence] < Math.Log(0.5);
            levels[row] = isSpeech ? (float)toDecibels * TensorPrimitives.Sum(mel[row * stride][..bands]) : float.MinValue;
        }

        int reach = (int)Math.Round(ReachSeconds / FrontEnd.FrameSeconds / stride);
        double loudest = levels.DefaultIfEmpty().Max();
        return Array.ConvertAll(
            BandLevels.MaximaAround(levels, reach),
            near => Favour * (float)Math.Clamp((loudest - near - NearDecibels) / (FarDecibels - NearDecibels), 0, 1));
    }
}
