using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Search;
using MathNet.Numerics;

namespace AsrEngine.Decoding.Verification;

/// <summary>
/// Logistic regressions that turn the evidence for a result into the probability that it is right. That depends on what people
/// say: they hold if about half of it is within the grammar, and if a keyword comes once in <see cref="KeywordSeconds"/>.
/// </summary>
/// <param name="Word">The weights for a word of a result.</param>
/// <param name="Sentence">For all its words.</param>
/// <param name="Keyword">For a candidate of keyword spotting.</param>
internal sealed record ConfidenceModel(IReadOnlyList<double> Word, IReadOnlyList<double> Sentence, IReadOnlyList<double> Keyword)
{
    /// <summary>Of other speech.</summary>
    public const double KeywordSeconds = 60;

    /// <summary>
    /// The centre of training's prior, which also serves where nothing was fitted. It was fitted to English models, with no
    /// weight on the contrast, which alone depends on the scorer's scale.
    /// </summary>
    public static ConfidenceModel Prior { get; } = new(
        Word: [7, -2, -6, 0, -1, 5, -17],
        Sentence: [7, -17, -11, 0, 0, 4, 0, 0, -3],
        Keyword: [9, -22, -11, 0, 0.5]);

    public static ConfidenceModel Read(SectionReader section)
    {
        double[] Like(IReadOnlyList<double> prior) => [.. section.ReadFloats(prior.Count)];
        return new(Like(Prior.Word), Like(Prior.Sentence), Like(Prior.Keyword));
    }

    /// <param name="word">One of a search that kept a lattice.</param>
    /// <param name="sentence">The sum of the cues of the words around it, and its own.</param>
    public static double[] WordInputs(WordSegment word, MatchCues sentence) =>
        [.. word.Match.Inputs(), word.Posterior, Math.Sqrt(sentence.Misfit)];

    /// <summary>The inputs for each word of a path whose search kept a lattice.</summary>
    public static IEnumerable<double[]> WordInputs(IReadOnlyList<WordSegment> words)
    {
        // A word among others that fit is likely right itself. So many on each side have a say.
        const int Near = 4;
        return words.Select((word, i) => WordInputs(word, Sum(words.Take(Math.Max(0, i - Near)..(i + Near + 1)))));
    }

    public static double[] SentenceInputs(Hypothesis path)
    {
        IReadOnlyList<WordSegment> words = path.Words;
        MatchCues all = Sum(words);

        // Speech that the grammar has no room for ends in the pauses that the search inserts.
        double unexplained = path.Segments.Where(segment => segment is { IsFiller: true, Number: < 0, Match.Frames: > 0 })
            .Sum(pause => pause.Match.UnitShortfall / pause.Match.Weight * pause.Match.Frames);
        return
        [
            .. all.Inputs(),
            words.Sum(word => word.Posterior * word.Match.Frames) / all.Frames,
            Math.Sqrt(words.Max(word => word.Match.Misfit)),
            Math.Log(1 + unexplained / (all.MeanContrast * all.Frames)),
            path.IsComplete ? 0 : 1,
        ];
    }

    public void Write(SectionWriter section)
    {
        foreach (IReadOnlyList<double> weights in new[] { Word, Sentence, Keyword })
        {
            section.Write([.. weights.Select(weight => (float)weight)]);
        }
    }

    /// <summary>For each word, the probability that it is right. Null if the search kept no lattice.</summary>
    public double[]? OfWords(IReadOnlyList<WordSegment> words) =>
        HaveCues(words) ? [.. WordInputs(words).Select(inputs => Probability(Word, inputs))] : null;

    /// <summary>The probability that all the words are right. Null if there are none, or the search kept no lattice.</summary>
    public double? OfSentence(Hypothesis path) => HaveCues(path.Words) ? Probability(Sentence, SentenceInputs(path)) : null;

    public double OfKeyword(MatchCues candidate) => Probability(Keyword, candidate.Inputs());

    private static bool HaveCues(IReadOnlyList<WordSegment> words) => words.Count > 0 && words.All(word => word.Match.Frames > 0);

    private static MatchCues Sum(IEnumerable<WordSegment> words) =>
        words.Aggregate(default(MatchCues), (sum, word) => sum + word.Match);

    // Scores that are not numbers vouch for nothing.
    private static double Probability(IReadOnlyList<double> weights, double[] inputs)
    {
        double logOdds = 0;
        for (int i = 0; i < inputs.Length; i++)
        {
            logOdds += weights[i] * inputs[i];
        }

        return double.IsNaN(logOdds) ? 0 : SpecialFunctions.Logistic(logOdds);
    }
}
