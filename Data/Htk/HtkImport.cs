using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Htk;

/// <summary>The files of an HTK system, and the way to make a model of them.</summary>
/// <param name="Mmfs">The definitions, in the order of HTK's -H options.</param>
internal sealed record HtkImport(IReadOnlyList<string> Mmfs)
{
    // A dimension that HTK's models lack gets this variance in every Gaussian, so it favours none of them.
    private const float Indifferent = 1e12f;

    /// <summary>HCopy's configuration.</summary>
    public string? Config { get; init; }

    /// <summary>The logical HMMs, each perhaps followed by its physical one. By default, all those defined.</summary>
    public string? HmmList { get; init; }

    /// <summary>By default, each HMM is a word.</summary>
    public string? Dictionary { get; init; }

    public int? Rate { get; init; }

    public string? SilenceName { get; init; }

    public ILogger Logger { get; init; } = NullLogger.Instance;

    public ModelContents Read()
    {
        HmmSet set = MmfReader.Read(Mmfs);
        HtkConfig config = new(Config);
        OrderedDictionary<string, HtkHmm> logical = ReadList(set);
        HtkKind kind = set.Kind ?? (config.Text("TARGETKIND") is { } name ? HtkKind.Parse(name) : null)?.Unpacked
            ?? throw new InputException(set.Origin, "it does not say what its features are. Give the file with the ~o macro first.");
        int[] columns = Columns(kind, set);
        FrontEndOptions frontEnd = HtkFrontEnd.Read(config, kind, columns.Length / (kind.DeltaOrder + 1), Rate, Logger);

        string silence = FindSilence(logical, SilenceName ?? config.Text("SILENCE"), set.Origin);
        (UnitKind unitKind, List<Unit> units, Lexicon lexicon) = Units(logical, silence, config);
        int pause = units.FindIndex(unit => unit.Name == Silence.PauseUnit && unit.Name != silence);
        HashSet<string> fillers = [silence, Silence.PauseUnit, .. lexicon.Pronunciations.Where(entry => entry.IsFiller).SelectMany(entry => entry.Units)
            .Except(lexicon.Pronunciations.Where(entry => !entry.IsFiller).SelectMany(entry => entry.Units))];

        // States that no listed HMM uses are dropped.
        int[] used = [.. logical.Values.SelectMany(hmm => hmm.States).Distinct().Order()];
        AcousticModel hmms = new(
            config.Choice<UnitKind>("UNITS") is { } stated && stated != UnitKind.Triphone && unitKind != UnitKind.Triphone ? stated : unitKind,
            [.. units.Select(unit => unit with { Trees = [.. unit.Trees.Select(tree => Renumber(tree, used))], IsFiller = fillers.Contains(unit.Name) })],
            units.FindIndex(unit => unit.Name == silence),
            Mixtures(set, used, columns))
        {
            ShortPause = pause >= 0 ? pause : null,
            StateShares = Shares(config, used.Length),
        };
        return new(frontEnd, hmms, lexicon, Search(config)) { Chain = config.Text("CHAIN") ?? (kind.Has('Z') ? "cms" : "none") };
    }

    /// <summary>For each column of the front end's vectors, the models' column, or -1 if they leave it out.</summary>
    private static int[] Columns(HtkKind kind, HmmSet set)
    {
        int blocks = kind.DeltaOrder + 1, dropped = kind.Has('N') ? 1 : 0, statics = (set.Dimension + dropped) / blocks;
        if (statics * blocks != set.Dimension + dropped)
        {
            throw new InputException(set.Origin, $"{set.Dimension} features cannot be of the kind {kind}.");
        }

        bool levelIsLast = kind.Has('0') != kind.Has('E'), hasNoLevel = kind.Base == "MFCC" && !kind.Has('0') && !kind.Has('E');
        return [.. Enumerable.Range(0, blocks).SelectMany(block =>
        {
            int[] own = [.. Enumerable.Range(block * statics, statics).Select(i => i < statics - dropped ? i : i < statics ? -1 : i - dropped)];
            return hasNoLevel ? [-1, .. own] : levelIsLast ? [own[^1], .. own[..^1]] : own;
        })];
    }

    private static MixtureSet Mixtures(HmmSet set, int[] states, int[] columns)
    {
        if (states.Sum(state => 2L * set.States[state].Length * columns.Length) > Limits.ModelNumbers)
        {
            throw new InputException(set.Origin, $"with its shared parts copied out, it passes the limit of {Limits.ModelNumbers} numbers.");
        }

        (float Weight, HtkGaussian Gaussian)[] all = [.. states.SelectMany(state => set.States[state])];
        return new(
            columns.Length,
            [.. states.Select(state => set.States[state].Length)],
            [.. all.Select(component => Math.Min(component.Weight, 1))],
            [.. all.SelectMany(_ => columns, (component, i) => i < 0 ? 0 : component.Gaussian.Mean[i])],
            [.. all.SelectMany(_ => columns, (component, i) => i < 0 ? Indifferent : component.Gaussian.Variance[i])]);
    }

    private static TyingTree Renumber(TyingTree tree, int[] used) => tree is TyingQuestion question
        ? question with { Yes = Renumber(question.Yes, used), No = Renumber(question.No, used) }
        : new TyingLeaf(Array.BinarySearch(used, ((TyingLeaf)tree).State));

    private static string FindSilence(OrderedDictionary<string, HtkHmm> logical, string? name, string origin) =>
        Array.Find<string>(name is null ? [Silence.Unit, "SIL", "silence", "<sil>", "pau", "h#"] : [name], logical.ContainsKey)
        ?? throw new InputException(origin, $"there is no HMM called '{name ?? Silence.Unit}'. Name the one for silence with --silence.");

    private static float[]? Shares(HtkConfig config, int states)
    {
        float[]? shares = config.Text("SHARES") is { } text ? [.. TextFile.Words(text).Select(share => (float)(TextFile.Number(share) ?? -1))] : null;

        // After HHEd has tied or split states, the shares are those of other states.
        return shares?.Length == states && shares.All(share => share is >= 0 and <= 1) ? shares : null;
    }

    private static SearchOptions Search(HtkConfig config)
    {
        SearchOptions usual = new();
        return new()
        {
            Beam = config.Number("BEAM") ?? usual.Beam,
            MaxActive = (int)Math.Max(1, config.Number("MAXACTIVE") ?? usual.MaxActive),
            LanguageWeight = config.Number("LANGUAGEWEIGHT") ?? usual.LanguageWeight,
            WordPenalty = config.Number("WORDPENALTY") ?? usual.WordPenalty,
        };
    }

    private OrderedDictionary<string, HtkHmm> ReadList(HmmSet set)
    {
        OrderedDictionary<string, HtkHmm> logical = HmmList is null ? set.Hmms : [];
        foreach (TextLine line in HmmList is null ? [] : TextFile.Lines(HmmList))
        {
            List<string> names = HtkText.Fields(line.Text);
            logical[names[0]] = names.Count > 2 ? throw line.Error("the line should name an HMM, and perhaps the one that it stands for.")
                : set.Hmms.GetValueOrDefault(names[^1]) ?? throw line.Error($"no MMF defines the HMM '{Listing.Brief(names[^1])}'.");
        }

        return logical.Count > 0 ? logical : throw new InputException(HmmList ?? set.Origin, "it has no HMMs.");
    }

    private (UnitKind Kind, List<Unit> Units, Lexicon Lexicon) Units(OrderedDictionary<string, HtkHmm> logical, string silence, HtkConfig config)
    {
        string origin = HmmList ?? Mmfs[^1];
        HtkPhones phones = new(logical, origin);
        Pronunciation[] words = Dictionary is not null ? [.. LexiconFile.Read(Dictionary).Pronunciations.Select(Pauses)]
            : phones.HasContexts ? throw new InputException(origin, "these are models of phones. Give their dictionary with --lexicon.")
            : [.. logical.Keys.Select(name => new Pronunciation(name, [name]) { IsFiller = name == silence || Silence.IsWord(name) || Silence.IsNoiseWord(name) })];

        // A word network names silence and the short pause as words, and each must keep its own HMM.
        Pronunciation Pauses(Pronunciation entry) => entry.Word == Silence.PauseUnit && logical.ContainsKey(entry.Word)
            ? entry with { Units = [entry.Word] }
            : entry with { Units = [.. entry.Units.Select(unit => unit == Silence.Unit ? silence : unit)] };

        bool isSpeltOut = words.Any(entry => entry.Units.Any(unit => PhoneInContext.Parse(unit).Phone != unit && logical.ContainsKey(unit)));
        bool isCrossWord = !isSpeltOut && phones.IsCrossWord(silence) && config.Flag("ALLOWXWRDEXP") != false;
        List<Unit> units;
        if (!isSpeltOut && !isCrossWord && phones.HasContexts)
        {
            words = [.. words.Select(phones.WithinWord)];
            units = HtkPhones.PlainUnits(logical.Values.Select(hmm => (hmm.Name, hmm)).Append((silence, logical[silence])).DistinctBy(each => each.Item1));
        }
        else
        {
            units = isCrossWord ? phones.CrossWordUnits() : HtkPhones.PlainUnits(logical.Select(each => (each.Key, each.Value)));
        }

        HashSet<string> names = [.. units.Select(unit => unit.Name)];
        foreach (Pronunciation entry in words)
        {
            if (entry.Units.FirstOrDefault(unit => !names.Contains(unit)) is { } unknown)
            {
                throw new InputException(Dictionary!, $"'{entry.Word}' has the phone '{unknown}', for which {origin} has no HMM.");
            }
        }

        UnitKind kind = isCrossWord ? UnitKind.Triphone : words.All(entry => entry.Units.Count == 1) ? UnitKind.Word : UnitKind.Monophone;
        return (kind, units, new(words.Where(entry => entry.Word != config.Text("ADDEDWORD"))));
    }
}
