using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Htk;

/// <summary>The units that an HMM list makes, and a dictionary's words spelt in them.</summary>
internal sealed record HtkUnits(UnitKind Kind, IReadOnlyList<Unit> Units, Pronunciation[] Words)
{
    /// <param name="list">The HMMs.</param>
    /// <param name="dictionary">The dictionary's path, or null if each HMM is a word.</param>
    /// <param name="silence">The name of the HMM for silence.</param>
    /// <param name="config">Says whether contexts stay inside words, and whether phones are named by their places.</param>
    public static HtkUnits From(HmmList list, string? dictionary, string silence, HtkConfig config)
    {
        bool allowsCrossWord = config.Flag("ALLOWXWRDEXP") != false;
        Func<string, PlacedPhone> parse = config.Flag("WORDPLACES") == true ? PlacedPhone.Parse : name => new(name, null);
        Pronunciation[] words = dictionary is null ? WholeWords(list, silence) : ReadDictionary(dictionary, list, silence);

        // As in HVite, a dictionary that names triphones itself is not expanded.
        bool isSpeltOut = words.SelectMany(entry => entry.Units)
            .Any(unit => PhoneInContext.Parse(unit).Phone != unit && list.Hmms.ContainsKey(unit));
        bool expands = list.HasContexts && !isSpeltOut, isCrossWord = expands && allowsCrossWord && list.IsContext(silence);
        List<Unit> units = isCrossWord ? list.CrossWordUnits(parse)
            : expands ? list.PhysicalUnits(silence)
            : list.LogicalUnits();
        if (expands)
        {
            Pronunciation Unplaced(Pronunciation entry) =>
                entry with { Units = [.. entry.Units.Select(unit => parse(unit).Phone)] };
            words = [.. words.Select(entry => isCrossWord ? Unplaced(entry) : list.WithinWord(entry))];
        }

        HashSet<string> names = [.. units.Select(unit => unit.Name)];
        foreach (Pronunciation entry in words)
        {
            if (entry.Units.FirstOrDefault(unit => !names.Contains(unit)) is { } unknown)
            {
                throw new InputException(
                    dictionary!, $"'{Listing.Brief(entry.Word)}' has the phone '{unknown}', for which {list.Origin} has no HMM.");
            }
        }

        IEnumerable<string> UnitsOf(bool fillers) =>
            words.Where(entry => entry.IsFiller == fillers).SelectMany(entry => entry.Units);
        HashSet<string> notSpeech = [silence, Silence.PauseUnit, .. UnitsOf(fillers: true).Except(UnitsOf(fillers: false))];
        UnitKind plainKind = words.All(entry => entry.Units.Count == 1) ? UnitKind.Word : UnitKind.Monophone;
        return new(
            isCrossWord ? UnitKind.Triphone : plainKind,
            units.ConvertAll(unit => unit with { IsFiller = notSpeech.Contains(unit.Name) }),
            words);
    }

    /// <summary>The number of a unit, or null if there is none of that name.</summary>
    public int? Find(string name) => Units.Select(unit => unit.Name).ToList().IndexOf(name) is >= 0 and int unit ? unit : null;

    private static Pronunciation[] WholeWords(HmmList list, string silence)
    {
        if (list.HasContexts)
        {
            throw new InputException(list.Origin, "these are models of phones. Give their dictionary with the lexicon option.");
        }

        bool IsFiller(string name) => name == silence || Silence.IsWord(name) || Silence.IsNoiseWord(name);
        return [.. list.Hmms.Keys.Select(name => new Pronunciation(name, [name]) { IsFiller = IsFiller(name) })];
    }

    /// <summary>A word network names silence and the short pause as words, so each keeps its own HMM here.</summary>
    private static Pronunciation[] ReadDictionary(string path, HmmList list, string silence)
    {
        Lexicon lexicon = LexiconFile.Read(path);
        return lexicon.LeftOut is [var (_, fault), ..] ? throw fault :
        [
            .. lexicon.Pronunciations.Select(entry =>
                entry.Word == Silence.PauseUnit && list.Hmms.ContainsKey(entry.Word)
                    ? entry with { Units = [entry.Word] }
                    : entry with { Units = [.. entry.Units.Select(unit => unit == Silence.Unit ? silence : unit)] }),
        ];
    }
}
