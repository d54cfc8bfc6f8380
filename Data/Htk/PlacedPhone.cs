using AsrEngine.Data.Models;

namespace AsrEngine.Data.Htk;

/// <summary>
/// A phone at one place in a word. HTK's names cannot ask about the place, so each place is a phone of its own there,
/// spelt as in Kaldi: "ah_B" begins a word, "ah_I" is inside, "ah_E" ends it and "ah_S" stands alone.
/// </summary>
/// <param name="Phone">The phone.</param>
/// <param name="Place">Null for a phone that is the same everywhere, such as silence.</param>
internal readonly record struct PlacedPhone(string Phone, WordPlace? Place)
{
    private const string Letters = "IBES";

    public static PlacedPhone Parse(string name) => name is [_, .., '_', char letter] && Letters.Contains(letter)
        ? new(name[..^2], (WordPlace)Letters.IndexOf(letter))
        : new(name, null);

    /// <summary>A word starts exactly where another ends.</summary>
    public bool MayPrecede(PlacedPhone next) =>
        Place is not { } own || next.Place is not { } other || own.HasFlag(WordPlace.End) == other.HasFlag(WordPlace.Start);

    public override string ToString() => Place is { } place ? $"{Phone}_{Letters[(int)place]}" : Phone;
}
