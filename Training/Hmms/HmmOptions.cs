using AsrEngine.Data;
using AsrEngine.Data.Models;

namespace AsrEngine.Training.Hmms;

/// <summary>What HMMs to train. Whatever is left null is chosen to suit the data.</summary>
public sealed record HmmOptions
{
    /// <summary>What each HMM stands for. By default, words without a lexicon and triphones with one.</summary>
    public UnitKind? Units { get; init; }

    /// <summary>The states in each word's or phone's HMM. By default they follow its duration: 3 to 5 for a phone.</summary>
    public int? States { get; init; }

    /// <summary>The most states that all the triphones together are tied into.</summary>
    public int? TiedStates { get; init; }

    /// <summary>The Gaussians in each state that has the data for them. Silence gets twice as many.</summary>
    public int? Gaussians { get; init; }

    /// <summary>Whether to leave out utterances with words that the lexicon lacks, rather than stop.</summary>
    public bool SkipUnknownWords { get; init; }

    /// <summary>Whether to pronounce the words that the lexicon lacks from their spelling, which is learned from it.</summary>
    public bool GuessUnknownWords { get; init; }

    /// <summary>Whether to train a pause of one state that may stand between words.</summary>
    public bool ShortPause { get; init; } = true;

    /// <summary>No variance falls below this share of the variance of all the frames.</summary>
    public double VarianceFloor { get; init; } = 0.01;

    /// <summary>
    /// Each variance is drawn toward the average of all, which counts as this many frames. It steadies small models.
    /// </summary>
    public double VarianceSmoothing { get; init; } = 20;

    /// <summary>The passes over all the data once the model has its full size. By default 3, or 6 for triphones.</summary>
    public int? FinalPasses { get; init; }

    /// <summary>A factor on the number of Gaussians that suits the data.</summary>
    internal double MixtureScale { get; init; } = 1;

    /// <summary>A factor on the durations that decide how many states each unit gets.</summary>
    internal double DurationScale { get; init; } = 1;

    internal void Validate()
    {
        (bool IsWrong, string Rule)[] rules =
        [
            (States is < 1 or > 100, "states are counted per word or phone, from 1 to 100"),
            (TiedStates is < 1, "tied states must be at least 1"),
            (Gaussians is < 1 or > 1024, "Gaussians are counted per state, from 1 to 1024"),
            (VarianceFloor is not (>= 0 and <= 1), "the variance floor must be from 0 to 1"),
            (VarianceSmoothing is not (>= 0 and <= 1e9), "variance smoothing must be 0 or more frames"),
            (FinalPasses < 1, "final passes must be at least 1"),
        ];
        if (rules.Where(rule => rule.IsWrong).Select(rule => rule.Rule).ToArray() is [_, ..] broken)
        {
            throw new AsrException($"These HMMs cannot be trained: {string.Join("; ", broken)}.");
        }
    }
}
