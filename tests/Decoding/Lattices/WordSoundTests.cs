using AsrEngine.Decoding.Lattices;

namespace AsrEngine.Decoding.Tests.Lattices;

public class WordSoundTests
{
    private static readonly FrameFit Clear = new(State: 0, Best: 0, Shortfall: 0, Contrast: 16, OverFillers: 30);

    [Fact]
    public void A_state_that_is_hurried_through_counts_for_more_than_its_share_of_the_frames()
    {
        FrameFit[] frames = [.. Enumerable.Repeat(Clear, 9), Clear with { State = 1, Shortfall = 8 }];

        var sound = WordSound.Of(frames, firstFrame: 100, acousticScore: -8);

        // The stays weigh 3 and 1, so the shortfall is 8 / 4, and the root of the contrast is 4.
        Assert.Equal(0.5, sound.Misfit, 1e-9);
        Assert.Equal((100, 110, 9, 160f), (sound.First, sound.End, sound.LongestStay, sound.Contrast));
    }

    [Fact]
    public void A_long_stay_in_the_noise_beside_a_word_is_no_part_of_it()
    {
        FrameFit quiet = new(State: 1, Best: 0, Shortfall: 0, Contrast: 0, OverFillers: 0);

        var sound = WordSound.Of([.. Enumerable.Repeat(Clear, 5), .. Enumerable.Repeat(quiet, 50)], 0, 0);

        Assert.Equal((0, 5, 5, 4f), (sound.First, sound.End, sound.LongestStay, sound.MeanContrast));
    }

    [Fact]
    public void A_word_that_tells_nothing_fits_infinitely_badly() =>
        Assert.Equal(double.PositiveInfinity, WordSound.Of([], 0, 0).Misfit);
}
