using System.Globalization;
using System.Text.RegularExpressions;

namespace AsrEngine.Data.Lexicons;

/// <summary>How numbers written in figures are read aloud in English.</summary>
internal static partial class EnglishNumbers
{
    private static readonly string[] Small =
    [
        "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve", "thirteen",
        "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
    ];

    private static readonly string[] Tens =
        ["", "", "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"];

    private static readonly (long Size, string Name)[] Scales =
        [(1_000_000_000, "billion"), (1_000_000, "million"), (1000, "thousand"), (100, "hundred")];

    /// <summary>
    /// The usual readings of 21, 1,500, -3.25, 21st, 1990s, 50%, $5 or 7:05, with spaces between the words. None for other text.
    /// </summary>
    public static IEnumerable<string> Readings(string text)
    {
        if (Time().Match(text) is { Success: true } time)
        {
            string hour = Cardinal(Parse(time.Groups[1].Value)), minutes = time.Groups[2].Value;
            return minutes == "00" ? [$"{hour} o'clock", hour] : [$"{hour} {Pair(Parse(minutes))}"];
        }

        if (Number().Match(text) is not { Success: true } number)
        {
            return [];
        }

        string Part(string name) => number.Groups[name].Value;
        string whole = Part("whole"), fraction = Part("fraction");
        IEnumerable<string> readings = fraction.Length == 0
            ? Whole(whole)
            : Whole(whole).SelectMany(_ => Digits(fraction), (before, after) => $"{before} point {after}");
        return Part("mark") switch
        {
            "-" => readings.Select(words => $"minus {Ending(words, Part("ending"))}"),
            "$" when fraction.Length == 2 && whole.Length < 10 =>
                Money(Whole(whole).First(), fraction == "00" ? null : Cardinal(Parse(fraction))),
            "$" => readings.SelectMany(words => Money(words, null)),
            _ => readings.Select(words => Ending(words, Part("ending"))),
        };
    }

    private static IEnumerable<string> Whole(string figures)
    {
        string digits = figures.Replace(",", "", StringComparison.Ordinal);
        if (digits is ['0', ..] || digits.Length > 12)
        {
            return Digits(digits);
        }

        long value = Parse(digits);
        List<string> readings = [Cardinal(value), Cardinal(value, and: "and ")];
        if (figures.Length == 4 && value % 1000 != 0)
        {
            readings.Add($"{Cardinal(value / 100)} {(value % 100 == 0 ? "hundred" : Pair(value % 100))}");
        }

        return readings.Concat(figures.Length > 2 && figures == digits ? Digits(digits) : []).Distinct();
    }

    private static string Cardinal(long value, string and = "")
    {
        if (value < 100)
        {
            return value < 20 ? Small[value] : value % 10 == 0 ? Tens[value / 10] : $"{Tens[value / 10]} {Small[value % 10]}";
        }

        (long size, string name) = Scales.First(scale => scale.Size <= value);
        long rest = value % size;
        return $"{Cardinal(value / size, and)} {name}" + (rest == 0 ? "" : $" {(rest < 100 ? and : "")}{Cardinal(rest, and)}");
    }

    /// <summary>The last two figures of a year or a time.</summary>
    private static string Pair(long value) => value < 10 ? $"oh {Small[value]}" : Cardinal(value);

    private static IEnumerable<string> Digits(string digits)
    {
        string words = string.Join(' ', digits.Select(digit => Small[digit - '0']));
        return new[] { words, words.Replace("zero", "oh", StringComparison.Ordinal) }.Distinct();
    }

    private static string[] Money(string dollars, string? cents)
    {
        string whole = dollars == "one" ? "one dollar" : $"{dollars} dollars";
        return cents is null ? [whole] : [$"{dollars} {cents}", $"{whole} {cents}", $"{whole} and {cents} cents"];
    }

    private static string Ending(string words, string ending)
    {
        int split = words.LastIndexOf(' ') + 1;
        string last = words[split..];
        return words[..split] + ending.ToLowerInvariant() switch
        {
            "" => last,
            "%" => $"{last} percent",
            "s" or "'s" => last is [.. var stem, 'y'] ? $"{stem}ies" : last == "six" ? "sixes" : $"{last}s",
            _ => last switch
            {
                "one" => "first",
                "two" => "second",
                "three" => "third",
                "five" => "fifth",
                "eight" => "eighth",
                "nine" => "ninth",
                "twelve" => "twelfth",
                [.. var stem, 'y'] => $"{stem}ieth",
                _ => $"{last}th",
            },
        };
    }

    private static long Parse(string digits) => long.Parse(digits, CultureInfo.InvariantCulture);

    [GeneratedRegex(
        @"^(?<mark>[-$])?(?<whole>[0-9]{1,3}(,[0-9]{3})+|[0-9]+)(\.(?<fraction>[0-9]+))?(?<ending>st|nd|rd|th|'?s|%)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Number();

    [GeneratedRegex("^([0-9]{1,2}):([0-5][0-9])$")]
    private static partial Regex Time();
}
