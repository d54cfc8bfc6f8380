using System.Collections.Frozen;
using System.Text;

namespace AsrEngine.Data.Files;

/// <summary>Unicode normalisation form C, so that an accented word is one word however it was typed.</summary>
/// <remarks><see cref="string.Normalize()"/> needs the native ICU library, and silently does nothing without it.</remarks>
internal static class UnicodeComposer
{
    // Hangul syllables are numbered by their leading consonant, vowel and optional trailing consonant.
    private const int FirstSyllable = 0xAC00, FirstLead = 0x1100, FirstVowel = 0x1161, NoTrail = 0x11A7;
    private const int Leads = 19, Vowels = 21, Trails = 28;

    private static readonly Lazy<Table> Data = new(Load);

    public static string Compose(string text)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange('\0', '\u02FF'))
        {
            return text;
        }

        List<int> codes = [];
        foreach (Rune rune in text.EnumerateRunes())
        {
            Decompose(rune.Value, codes);
        }

        SortMarks(codes);
        return string.Concat(Recompose(codes).Select(char.ConvertFromUtf32));
    }

    private static int ClassOf(int code) => Data.Value.Classes.GetValueOrDefault(code);

    private static void Decompose(int code, List<int> codes)
    {
        if (Data.Value.Parts.TryGetValue(code, out int[]? parts))
        {
            Array.ForEach(parts, part => Decompose(part, codes));
        }
        else
        {
            codes.Add(code);
        }
    }

    private static void SortMarks(List<int> codes)
    {
        for (int first = 0, end = 0; first < codes.Count; first = ++end)
        {
            while (end < codes.Count && ClassOf(codes[end]) > 0)
            {
                end++;
            }

            if (end - first > 1)
            {
                foreach (var (i, mark) in codes[first..end].OrderBy(ClassOf).Index())
                {
                    codes[first + i] = mark;
                }
            }
        }
    }

    private static List<int> Recompose(List<int> codes)
    {
        List<int> composed = [];
        int starter = -1;
        foreach (int code in codes)
        {
            bool reaches = starter >= 0 && (starter == composed.Count - 1 || ClassOf(composed[^1]) < ClassOf(code));
            if (reaches && Join(composed[starter], code) is { } joined)
            {
                composed[starter] = joined;
            }
            else
            {
                starter = ClassOf(code) == 0 ? composed.Count : starter;
                composed.Add(code);
            }
        }

        return composed;
    }

    private static int? Join(int first, int second) => (first, second) switch
    {
        ( >= FirstLead and < FirstLead + Leads, >= FirstVowel and < FirstVowel + Vowels) =>
            FirstSyllable + ((first - FirstLead) * Vowels + second - FirstVowel) * Trails,
        ( >= FirstSyllable and < FirstSyllable + Leads * Vowels * Trails, > NoTrail and < NoTrail + Trails)
            when (first - FirstSyllable) % Trails == 0 => first + second - NoTrail,
        _ => Data.Value.Composites.TryGetValue((first, second), out int composite) ? composite : null,
    };

    private static Table Load()
    {
        using StreamReader reader = new(typeof(UnicodeComposer).Assembly.GetManifestResourceStream("composition-table.txt")!);
        int[][] rows =
        [
            .. reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Where(line => line[0] != '#')
                .Select(line => Array.ConvertAll(line.Split(' '), field => Convert.ToInt32(field, 16))),
        ];
        return new(
            rows.ToFrozenDictionary(row => row[0], row => row[1]),
            rows.Where(row => row.Length > 3).ToFrozenDictionary(row => row[0], row => row[3..]),
            rows.Where(row => row[2] == 1).ToFrozenDictionary(row => (row[3], row[4]), row => row[0]));
    }

    private sealed record Table(
        FrozenDictionary<int, int> Classes, FrozenDictionary<int, int[]> Parts, FrozenDictionary<(int, int), int> Composites);
}
