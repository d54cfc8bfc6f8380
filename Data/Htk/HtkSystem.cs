using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Htk;

/// <summary>The files of an HTK system, of which <c>HtkConverter.Import</c> makes a model.</summary>
/// <param name="Mmfs">The paths of the definitions, as text, in the order of HTK's -H options.</param>
public sealed record HtkSystem(IReadOnlyList<string> Mmfs)
{
    // A dimension that HTK's models lack gets this variance in every Gaussian, so it favours none of them.
    private const float Indifferent = 1e12f;

    /// <summary>The configuration with which HCopy made the features. Without it the model takes feature files only.</summary>
    public string? ConfigPath { get; init; }

    /// <summary>The list of logical HMMs, each perhaps followed by its physical one. By default, all those defined.</summary>
    public string? HmmListPath { get; init; }

    /// <summary>The dictionary. By default, each HMM is a word.</summary>
    public string? LexiconPath { get; init; }

    /// <summary>The rate of the training audio in Hz, if the configuration has no SOURCERATE.</summary>
    public int? Rate { get; init; }

    /// <summary>The name of the HMM for silence. By default <c>sil</c>, or another of the usual names.</summary>
    public string? SilenceName { get; init; }

    /// <summary>A folder's hmmdefs, with whichever of macros, hmmlist or tiedlist, dict and config it has.</summary>
    public static HtkSystem InFolder(string folder)
    {
        IEnumerable<string> Present(params string[] names) => names.Select(name => Path.Combine(folder, name)).Where(File.Exists);
        return new([.. Present("macros"), Path.Combine(folder, HtkExport.Mmf)])
        {
            ConfigPath = Present(HtkExport.Config).FirstOrDefault(),
            HmmListPath = Present(HtkExport.List, "tiedlist").FirstOrDefault(),
            LexiconPath = Present(HtkExport.Dictionary).FirstOrDefault(),
        };
    }

    internal ModelContents Read(ILogger? logger = null)
    {
        HmmSet set = Mmfs.Count > 0 ? MmfReader.Read(Mmfs) : throw new AsrException("An HTK system needs at least one MMF.");
        HtkConfig config = new(ConfigPath);
        HmmList list = new(set, HmmListPath);
        HtkKind kind = set.Kind ?? (config.Text("TARGETKIND") is { } name ? HtkKind.Parse(name) : null)?.Unpacked
            ?? throw new InputException(
                set.Origin, "it does not say what its features are. Give the file with the ~o macro first.");
        int[] columns = Columns(kind, set);
        FrontEndOptions frontEnd =
            HtkFrontEnd.Read(config, kind, columns.Length / (kind.DeltaOrder + 1), Rate, logger ?? NullLogger.Instance);

        string silence = FindSilence(list, SilenceName ?? config.Text("SILENCE"));
        HtkUnits units = HtkUnits.From(list, LexiconPath, silence, config);

        // States that no listed HMM uses are dropped.
        int[] used = [.. list.Hmms.Values.SelectMany(hmm => hmm.States).Distinct().Order()];
        Unit Renumbered(Unit unit) => unit with { Trees = [.. unit.Trees.Select(tree => Renumber(tree, used))] };
        bool arePhones = units.Kind == UnitKind.Word && config.Choice<UnitKind>("UNITS") == UnitKind.Monophone;
        AcousticModel hmms = new(
            arePhones ? UnitKind.Monophone : units.Kind,
            [.. units.Units.Select(Renumbered)],
            units.Find(silence) ?? throw new InputException(list.Origin, $"'{silence}' names a triphone, and cannot be silence."),
            Mixtures(set, used, columns))
        {
            ShortPause = silence == Silence.PauseUnit ? null : units.Find(Silence.PauseUnit),
            StateShares = Shares(config, used.Length),
        };
        Lexicon lexicon = new(units.Words.Where(entry => entry.Word != config.Text("ADDEDWORD")));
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

        // With _N, the last of the statics is missing, and all that follows stands one place earlier.
        int Stored(int i) => i < statics - dropped ? i : i < statics ? -1 : i - dropped;
        int[] Block(int block)
        {
            int[] own = [.. Enumerable.Range(block * statics, statics).Select(Stored)];
            return hasNoLevel ? [-1, .. own] : levelIsLast ? [own[^1], .. own[..^1]] : own;
        }

        return [.. Enumerable.Range(0, blocks).SelectMany(Block)];
    }

    private static MixtureSet Mixtures(HmmSet set, int[] states, int[] columns)
    {
        if (states.Sum(state => 2L * set.States[state].Length * columns.Length) > Limits.ModelNumbers)
        {
            throw new InputException(
                set.Origin, $"with its shared parts copied out, it passes the limit of {Limits.ModelNumbers} numbers.");
        }

        (float Weight, HtkGaussian Gaussian)[] all = [.. states.SelectMany(state => set.States[state])];
        return new(
            columns.Length,
            [.. states.Select(state => set.States[state].Length)],
            [.. all.Select(component => Math.Min(component.Weight, 1))],
            [.. all.SelectMany(_ => columns, (component, i) => i < 0 ? 0 : component.Gaussian.Mean[i])],
            [.. all.SelectMany(_ => columns, (component, i) => i < 0 ? Indifferent : component.Gaussian.Variance[i])]);
    }

    private static TyingTree Renumber(TyingTree tree, int[] used) => tree switch
    {
        TyingQuestion question => question with { Yes = Renumber(question.Yes, used), No = Renumber(question.No, used) },
        TyingLeaf leaf => new TyingLeaf(Array.BinarySearch(used, leaf.State)),
        _ => tree,
    };

    private static string FindSilence(HmmList list, string? name) =>
        Array.Find<string>(name is null ? [Silence.Unit, "SIL", "silence", "<sil>", "pau", "h#"] : [name], list.Hmms.ContainsKey)
        ?? throw new InputException(
            list.Origin, $"there is no HMM called '{name ?? Silence.Unit}'. Name the one to use with the silence option.");

    private static float[]? Shares(HtkConfig config, int states)
    {
        float[]? shares = config.Text("SHARES") is { } text
            ? [.. TextFile.Words(text).Select(share => (float)(TextFile.Number(share) ?? -1))]
            : null;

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
}
