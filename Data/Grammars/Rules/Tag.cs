using System.Text.RegularExpressions;

namespace AsrEngine.Data.Grammars.Rules;

/// <summary>What a path gives a slot by passing an item.</summary>
/// <param name="Slot">The slot's name.</param>
/// <param name="Value">Its value, or null for the words that the item matched.</param>
internal sealed partial record Tag(string Slot, string? Value)
{
    /// <summary>Reads "name" or "name=value". Other text, such as script, is the value of a slot named after its rule.</summary>
    public static Tag Parse(string text, string rule) => Form().Match(text = text.Trim()) is { Success: true, Groups: var parts }
        ? new(parts[1].Value, parts[2].Success ? parts[2].Value.TrimStart() : null)
        : new(rule, text);

    [GeneratedRegex(@"^([\w.-]+)(?:\s*=(.*))?$", RegexOptions.Singleline)]
    private static partial Regex Form();
}
