using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;

namespace AsrEngine.Inputs;

internal static class DefaultFrontEnd
{
    public const int HighestUsefulRate = 16000;
    private const int UtterancesProbed = 32;

    /// <summary>The default front end for a corpus: at the lowest rate among a spread of its recordings.</summary>
    public static FrontEndOptions For(Corpus speech, int highestRate = HighestUsefulRate)
    {
        int rate = int.MaxValue;
        for (int i = 0; i < speech.Count; i += 1 + speech.Count / UtterancesProbed)
        {
            try
            {
                if (speech[i].Source is AudioSource source)
                {
                    using AudioStream audio = source.Open();
                    rate = Math.Min(rate, audio.Rate);
                }
                else if (((FeatureSource)speech[i].Source).Read() is { Count: > 10 } frames)
                {
                    return ReadyMadeFeatures.FrontEndFor(frames);
                }
            }
            catch (AsrException)
            {
                // Training names the recordings that it cannot read.
            }
        }

        return new() { Rate = Math.Min(rate, highestRate) };
    }
}
