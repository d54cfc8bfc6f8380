using AsrEngine.Data.Features;
using AsrEngine.Decoding.Networks;

namespace AsrEngine.Decoding.Tests.Networks;

public class BackgroundTests
{
    [Fact]
    public void Silence_gains_over_soft_talk_but_not_beside_a_loud_word_and_a_crash_sets_no_level()
    {
        // Seconds of: talk at -15 dB, a word, its tail at -15 dB, a crash at +20 dB that is no speech, and talk at -7 dB.
        FrontEndOptions frontEnd = new() { Rate = 16000, Spectrum = SpectrumKind.Power };
        double[] decibels = [-15, 0, -15, 20, -7];
        FrameMatrix mel = new(frontEnd.MelBands, 500), posteriors = new(2, 500);
        for (int t = 0; t < mel.Count; t++)
        {
            mel[t].Fill((float)(12 + decibels[t / 100] * Math.Log(10) / 10));
            posteriors[t][StateClasses.Silence] = MathF.Log(t / 100 == 3 ? 0.9f : 0.1f);
        }

        float[] gains = new Background(Favour: 3, frontEnd).Gains(mel, posteriors, stride: 1);

        Assert.Equal([3, 0, 0, 3, 3, 1.5f], [gains[50], gains[150], gains[220], gains[250], gains[350], gains[450]], Near);
        static bool Near(float x, float y) => Math.Abs(x - y) < 1e-3;
    }
}
