using System.Globalization;
using AsrEngine.Data.Files;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Lexicons;

/// <summary>
/// Reads a pronouncing dictionary in the spelling of CMU Sphinx ("WORD(2) phones"), Kaldi ("word [probabilities] phones")
/// or HTK ("WORD [output] [probability] phones sp"). Probabilities and output symbols are read and not used.
/// </summary>
internal static class LexiconFile
{
    /// <param name="path">The dictionary.</param>
    /// <param name="model">If given, every phone must be one of its units.</param>
    public static Lexicon Read(string path, AcousticModel? model = null) =>
        new(ReadEntries(path, model).DistinctBy(entry => (entry.Word, string.Join(' ', entry.Units))));

    /// <summary>An entry for each line. Real dictionaries repeat some.</summary>
    public static List<Pronunciation> ReadEntries(string path, AcousticModel? model = null)
    {
        HashSet<string>? known = model?.Units.Select(unit => unit.Name).ToHashSet();
        string silence = model?.Units[model.Silence].Name ?? Silence.Unit;
        (TextLine Line, string[] Fields)[] entries =
        [
            .. TextFile.Lines(path)
                .Where(line => !line.Text.StartsWith(";;", StringComparison.Ordinal))
                .Where(line => !line.Text.StartsWith("##", StringComparison.Ordinal))
                .Select(line => (line, line.Fields().TakeWhile((field, i) => i < 2 || field != "#").ToArray())),
        ];
        if (entries.Length == 0)
        {
            throw new InputException(path, "has no words. Write a word and then its phones on each line.");
        }

        // Some alphabets have digits as phones, so a bare "1" is a probability only if every line has one.
        bool allHaveProbabilities = entries.All(entry => entry.Fields.Length > 2 && IsProbability(entry.Fields[1]));
        List<Pronunciation> pronunciations = [];
        foreach (var (line, fields) in entries)
        {
            Pronunciation entry = Parse(line, fields, allHaveProbabilities, silence);
            if (entry.Units.FirstOrDefault(phone => known?.Contains(phone) == false) is { } unknown)
            {
                throw line.Error(
                    $"'{entry.Word}' has the phone '{unknown}', which the model lacks. " +
                    $"Its units are: {string.Join(' ', known!.Order(StringComparer.Ordinal))}.");
            }

            pronunciations.Add(entry);
        }

        return pronunciations;
    }

    private static Pronunciation Parse(TextLine line, string[] fields, bool hasProbability, string silence)
    {
        string word = Unquote(WithoutVariantNumber(fields[0]));
        string? output = fields is [_, ['[', .., ']'] symbol, ..] ? symbol : null;
        string[] phones =
        [
            .. fields.Skip((output is null ? 1 : 2) + (hasProbability ? 1 : 0))
                .SkipWhile(field => field.Contains('.') && IsNumber(field, out _))
                .Select(Unquote),
        ];
        if (phones.Length == 0)
        {
            throw line.Error($"'{word}' has no phones. Write them after the word, or remove the line.");
        }

        if (phones.All(Silence.IsPhone))
        {
            return new(word, [silence]) { IsFiller = true };
        }

        // HTK ends each word with its pause. Here every search graph adds that itself.
        string[] spoken = Silence.IsPhone(phones[^1]) ? phones[..^1] : phones;
        return new(word, [.. spoken.Select(phone => Silence.IsPhone(phone) ? silence : phone)])
        {
            IsFiller = output == "[]" || Silence.IsNoiseWord(word),
        };
    }

    private static string WithoutVariantNumber(string word)
    {
        int open = word.LastIndexOf('(');
        bool isNumbered = open > 0 && open < word.Length - 2 && word[^1] == ')' && word[(open + 1)..^1].All(char.IsAsciiDigit);
        return isNumbered ? word[..open] : word;
    }

    // HTK writes 'em as \'em or "'em", since a bare quote would open a string, and the bytes of é in octal.
    private static string Unquote(string word) => word switch
    {
        ['\\', '\'' or '"', ..] => word[1..],
        ['"', _, .., '"'] => HtkText.Fields(word)[0],
        _ when word.Split('\\').Skip(1).Any(rest => rest is ['2' or '3', >= '0' and <= '7', >= '0' and <= '7', ..]) =>
            HtkText.Fields(word)[0],
        _ => word,
    };

    private static bool IsProbability(string field) => IsNumber(field, out double value) && value is > 0 and <= 1;

    private static bool IsNumber(string field, out double value) =>
        double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
}
