using System.Globalization;
using System.Text;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;

namespace AsrEngine.Data.Lexicons;

/// <summary>
/// Pronunciations from spelling, by a joint-sequence model (Bisani and Ney 2008): an n-gram model of graphones, each a letter
/// with its phones. Words are read from their ends, which on English is slightly the better way.
/// </summary>
internal sealed class SpellingModel
{
    private const int Order = 7, BeamWidth = 24, LongestWord = 64, StoredNGrams = 400_000;

    // Rounding the logs to this step lets them be compressed.
    private const float LogStep = 0.125f;

    private readonly ILookup<string, int> _byLetter;
    private readonly string[][] _phones;

    public SpellingModel(NGramModel graphones)
    {
        Graphones = graphones;
        string[][] fields = [.. graphones.Words.Select(name => name.Split(' '))];
        _byLetter = Enumerable.Range(0, fields.Length).ToLookup(number => fields[number][0]);
        _phones = Array.ConvertAll(fields, each => each[1..]);
    }

    public NGramModel Graphones { get; }

    /// <exception cref="AsrException">There is no word to learn from.</exception>
    public static SpellingModel Learn(IEnumerable<Pronunciation> lexicon)
    {
        List<string[]> aligned = GraphoneAligner.Align(lexicon
            .Where(entry => !entry.IsFiller && entry.Word.Length <= LongestWord && entry.Units.Count is > 0 and <= LongestWord)
            .Select(entry => (Letters(entry.Word), entry.Units)));
        aligned.ForEach(Array.Reverse);
        return aligned.Count > 0
            ? new(new(KneserNey.Estimate(aligned, Order, []), Order))
            : throw new AsrException("The lexicon has no word from which to learn how words are spelt. Give a fuller one.");
    }

    /// <summary>A model to be stored: pruned, and with its logs rounded.</summary>
    public SpellingModel Compact()
    {
        static float Rounded(float log) => MathF.Round(log / LogStep) * LogStep;
        NGramTrie trie = NGramEditing.Prune(Graphones, StoredNGrams).ToTrie();
        for (int number = NGramTrie.Root + 1; number < trie.Count; number++)
        {
            ref NGram nGram = ref trie[number];
            (nGram.LogProbability, nGram.LogBackOff) = (Rounded(nGram.LogProbability), Rounded(nGram.LogBackOff));
        }

        return new(new(trie, Order));
    }

    /// <summary>The likeliest phones of a word, or null if it has a letter or figure that no word of the lexicon had.</summary>
    public string[]? Guess(string word)
    {
        string[] letters = [.. Letters(word).SelectMany(Known)];
        if (letters.Length > LongestWord || !letters.All(_byLetter.Contains))
        {
            return null;
        }

        List<Path> beam = [new(Graphones.Start, 0, -1, null)];
        foreach (string letter in Enumerable.Reverse(letters))
        {
            beam = Extend(beam, letter);
        }

        // Several ways to share the same phones among the letters are one pronunciation.
        float best = beam.Max(path => path.Score);
        return beam.Select(path => (Phones: PhonesOf(path), Weight: Math.Exp(path.Score + Graphones.Final(path.State) - best)))
            .Where(path => path.Phones.Length > 0)
            .GroupBy(path => string.Join(' ', path.Phones))
            .MaxBy(alike => alike.Sum(path => path.Weight))?.First().Phones;
    }

    private static string[] Letters(string word) =>
        [.. word.Replace('\u2019', '\'').ToLowerInvariant().EnumerateRunes().Select(letter => letter.ToString())];

    // A letter that the lexicon never had is tried without its accents, and such punctuation is silent.
    private IEnumerable<string> Known(string letter) => _byLetter.Contains(letter) ? [letter]
        : Letters(letter.Normalize(NormalizationForm.FormKD)).Where(part => !char.IsPunctuation(part, 0)
            && char.GetUnicodeCategory(part, 0) != UnicodeCategory.NonSpacingMark);

    private List<Path> Extend(List<Path> beam, string letter)
    {
        PriorityQueue<Path, float> kept = new(BeamWidth + 1);
        float worst = float.NegativeInfinity;
        foreach (Path path in beam.OrderByDescending(path => path.Score).TakeWhile(path => path.Score > worst))
        {
            foreach (int graphone in _byLetter[letter])
            {
                WordArc arc = Graphones.Step(path.State, graphone);
                float score = path.Score + arc.LogProbability;
                if (score >= worst)
                {
                    kept.Enqueue(new(arc.Next, score, graphone, path), score);
                    worst = kept.Count > BeamWidth ? kept.Dequeue().Score : worst;
                }
            }
        }

        return [.. kept.UnorderedItems.Select(item => item.Element)];
    }

    private string[] PhonesOf(Path path) => path.Before is null ? [] : [.. _phones[path.Graphone], .. PhonesOf(path.Before)];

    private sealed record Path(int State, float Score, int Graphone, Path? Before);
}
