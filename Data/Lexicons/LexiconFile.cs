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
    /// <summary>A line that is of no use is left out, since a general dictionary has many words that no run needs.</summary>
    /// <param name="path">The dictionary.</param>
    /// <param name="model">If given, phones are its units, but for any stress marks that it lacks.</param>
    public static Lexicon Read(string path, AcousticModel? model = null)
    {
        List<(string Word, InputException Fault)> leftOut = [];
        List<Pronunciation> entries = ReadEntries(path, model, leftOut);
        return new(entries.DistinctBy(entry => (entry.Word, string.Join(' ', entry.Units))))
        {
            LinesRead = entries.Count,
            LeftOut = [.. leftOut.OrderBy(line => line.Fault.Line)],
        };
    }

    /// <summary>An entry for each line. Real dictionaries repeat some.</summary>
    private static List<Pronunciation> ReadEntries(
        string path, AcousticModel? model, List<(string Word, InputException Fault)> leftOut)
    {
        HashSet<string>? units = model?.Units.Select(unit => unit.Name).ToHashSet();
        string silence = model?.Units[model.Silence].Name ?? Silence.Unit;
        (TextLine Line, string[] Fields)[] entries =
        [
            .. TextFile.NotBlank(TextFile.AllLines(path, leaveOut: fault => leftOut.Add(("", fault))))
                .Where(line => !line.Text.StartsWith(";;", StringComparison.Ordinal))
                .Where(line => !line.Text.StartsWith("##", StringComparison.Ordinal))
                .Select(line => (line, line.Fields().TakeWhile((field, i) => i < 2 || field != "#").ToArray())),
        ];

        // Some alphabets have digits as phones, so a bare "1" is a probability only if every line has one.
        bool allHaveProbabilities = entries.All(entry => entry.Fields.Length > 2 && IsProbability(entry.Fields[1]));
        bool tabsEndWords = entries.Count(entry => entry.Line.Text.Contains('\t')) * 2 >= entries.Length;
        List<Pronunciation> pronunciations = [];
        foreach (var (line, fields) in entries)
        {
            Pronunciation entry = Parse(line, fields, allHaveProbabilities, silence);
            entry = units is null ? entry : entry with { Units = [.. entry.Units.Select(phone => AsUnit(phone, units))] };
            if (tabsEndWords && PhraseBeforeTab(line) is { } phrase)
            {
                leftOut.Add((phrase, line.Error($"'{phrase}' is several words. Join them with _, or give each a line.")));
            }
            else if (entry.Units.FirstOrDefault(phone => units?.Contains(phone) == false) is { } unknown)
            {
                leftOut.Add((entry.Word, line.Error(
                    $"'{entry.Word}' has the phone '{unknown}', which the model lacks. " +
                    $"Its units are: {string.Join(' ', units!.Order(StringComparer.Ordinal))}.")));
            }
            else
            {
                pronunciations.Add(entry);
            }
        }

        return pronunciations.Count > 0
            ? pronunciations
            : throw leftOut.FirstOrDefault().Fault
                ?? new InputException(path, "has no words. Write a word and then its phones on each line.");
    }

    // ARPAbet marks a vowel's stress with 0, 1 or 2.
    private static string AsUnit(string phone, HashSet<string> units) =>
        !units.Contains(phone) && phone is [_, .., '0' or '1' or '2'] && units.Contains(phone[..^1]) ? phone[..^1] : phone;

    private static string? PhraseBeforeTab(TextLine line) =>
        line.Text.Split('\t', 2) is [string head, not ['#', ..]] && TextFile.Words(head) is [_, string second, ..]
        && second is not ['[', .., ']'] && !IsNumber(second, out _)
            ? head
            : null;

    private static Pronunciation Parse(TextLine line, string[] fields, bool hasProbability, string silence)
    {
        string word = Unquote(Lexicon.SplitVariantMark(fields[0]).Word);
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
