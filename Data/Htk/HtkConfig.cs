using System.Globalization;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Htk;

/// <summary>
/// An HTK configuration: lines of "[MODULE:] NAME = value". What HTK has no setting for travels in lines that start "#ASR:",
/// which it takes for comments. As in HTK, a setting for the module that reads it overrides a plain one wherever it stands,
/// a setting for another module does nothing, and otherwise the last one holds.
/// </summary>
internal sealed class HtkConfig
{
    private const string OwnPrefix = "#ASR:";

    private readonly Dictionary<string, TextLine> _values = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Reads a file. With none, every setting is at its default.</summary>
    public HtkConfig(string? path)
    {
        Path = path ?? "the HTK configuration";
        List<(int Rank, string Name, TextLine Value)> settings = [];
        foreach (TextLine line in path is null ? [] : TextFile.Lines(path))
        {
            string text = line.Text.StartsWith(OwnPrefix, StringComparison.Ordinal) ? line.Text[1..] : line.Text.Split('#')[0];
            if (line.Text.StartsWith("#include", StringComparison.Ordinal))
            {
                throw line.Error("#include is not followed. Paste that file's settings here.");
            }

            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is [string name, string value])
            {
                string[] parts = name.ToUpperInvariant().Split(':', StringSplitOptions.TrimEntries);
                settings.Add((Rank(parts), parts[^1], line with { Text = value.Trim('"', '\'') }));
            }
            else if (text.Length > 0)
            {
                throw line.Error("a setting should stand here, such as TARGETKIND = MFCC_0_D_A.");
            }
        }

        foreach (var (_, name, value) in settings.Where(setting => setting.Rank > 0).OrderBy(setting => setting.Rank))
        {
            _values[name] = value;
        }
    }

    public string Path { get; }

    public string? Text(string name) => _values.TryGetValue(name, out TextLine value) ? value.Text : null;

    public double? Number(string name) =>
        _values.TryGetValue(name, out TextLine value) ? TextFile.Number(value.Text) ?? throw Invalid(name, "a number") : null;

    public bool? Flag(string name) => Text(name)?.ToUpperInvariant() switch
    {
        null => null,
        "T" or "TRUE" => true,
        "F" or "FALSE" => false,
        _ => throw Invalid(name, "T or F"),
    };

    public T? Choice<T>(string name)
        where T : struct, Enum => Text(name) is not { } text ? null
        : Enum.TryParse(text, ignoreCase: true, out T value) && Enum.IsDefined(value) ? value
        : throw Invalid(name, $"one of {string.Join(", ", Enum.GetNames<T>())}");

    public InputException Invalid(string name, string expected) =>
        _values[name].Error($"{name} should be {expected}, not '{Listing.Brief(_values[name].Text)}'.");

    /// <summary>One line of a configuration.</summary>
    public static string Setting(string name, object value) =>
        $"{name} = {(value is bool flag ? flag ? "T" : "F" : Convert.ToString(value, CultureInfo.InvariantCulture))}";

    public static string OwnSetting(string name, object value) => $"{OwnPrefix} {Setting(name, value)}";

    // HWave's SOURCERATE serves only where HParm, which also sees the plain one, has none.
    private static int Rank(string[] moduleAndName) => moduleAndName switch
    {
        ["HWAVE", "SOURCERATE"] => 1,
        [_] => 2,
        ["HNET", "ALLOWXWRDEXP"] or ["HPARM" or "ASR", _] => 3,
        _ => 0,
    };
}
