using System.Globalization;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Htk;

/// <summary>Writes a model as the four files of an HTK system.</summary>
internal static class HtkExport
{
    public const string Mmf = "hmmdefs", List = "hmmlist", Dictionary = "dict", Config = "config";

    /// <param name="model">What to write. Nothing that a method has fitted goes with it.</param>
    /// <param name="folder">Where.</param>
    /// <param name="subtractsMean">Whether the HMMs were trained after mean subtraction, which is HTK's _Z.</param>
    public static void Write(ModelContents model, string folder, bool subtractsMean)
    {
        Claim(folder);
        AcousticModel hmms = model.Hmms;
        if (model.FrontEnd.Kind == FeatureKind.SubBandCepstra)
        {
            throw new InputException(
                model.Origin, "HTK cannot compute its sub-band cepstra. Train one with the method none or cms.");
        }

        HtkKind kind = HtkFrontEnd.KindOf(model.FrontEnd).With('Z', subtractsMean);
        HmmSet set = States(hmms.Mixtures, kind, model.Origin);
        List<string> list = [];
        (int Unit, PlacedPhone Name)[] phones = Phones(hmms, model.Lexicon);
        foreach (var (number, phone) in phones)
        {
            Unit unit = hmms.Units[number];
            Dictionary<string, string> physical = [];
            foreach (var (name, left, right) in Forms(hmms, unit, phone, phones))
            {
                int[] states = [.. unit.Trees.Select(tree => tree.StateFor(left, right, phone.Place ?? 0))];
                if (physical.TryAdd(string.Join(' ', states), name))
                {
                    set.Hmms.Add(name, new(name, states, unit.Topology));
                }

                list.Add(string.Join(' ', new[] { name, physical[string.Join(' ', states)] }.Distinct().Select(HtkText.Write)));
            }
        }

        AtomicFolder.Write(folder, made =>
        {
            void WriteLines(string name, IEnumerable<string> lines) =>
                AtomicFile.WriteText(Path.Combine(made, name), writer => lines.ToList().ForEach(writer.WriteLine));

            AtomicFile.WriteText(Path.Combine(made, Mmf), writer => MmfWriter.Write(writer, set));
            WriteLines(List, list);
            WriteLines(Dictionary, Entries(model.Lexicon, hmms));
            WriteLines(Config, [.. HtkFrontEnd.Write(model.FrontEnd, kind), .. Settings(model)]);
        });
    }

    /// <summary>Only an earlier export may be replaced. Its configuration has settings that HTK's own never do.</summary>
    private static void Claim(string folder)
    {
        string[] names = [Mmf, List, Dictionary, Config];
        OutputGuard.ClaimFolder(folder, names.Select(name => (name, FileKind.HtkSystem)));
        string config = Path.Combine(folder, Config), mark = HtkConfig.OwnSetting("UNITS", "").Split('=')[0];
        if (Array.FindAll(names, name => File.Exists(Path.Combine(folder, name))) is [_, ..] taken
            && !(File.Exists(config) && File.ReadAllText(config).Contains(mark, StringComparison.Ordinal)))
        {
            throw new InputException(
                folder, $"holds {Listing.Some(taken)} of another system, which would be lost. Choose another folder.");
        }
    }

    private static HmmSet States(MixtureSet mixtures, HtkKind kind, string origin)
    {
        FrameMatrix means = new(mixtures.Dimension, mixtures.Means.ToArray()),
            variances = new(mixtures.Dimension, mixtures.Variances.ToArray());
        kind.ToHtkOrder(means);
        kind.ToHtkOrder(variances);
        HmmSet set = new() { Origin = origin, Kind = kind, Dimension = mixtures.Dimension };
        (float, HtkGaussian) Component(int g) => (mixtures.Weights[g], new(means[g].ToArray(), variances[g].ToArray()));
        for (int state = 0; state < mixtures.Count; state++)
        {
            set.States.Add([.. Enumerable.Range(mixtures.First(state), mixtures.SizeOf(state)).Select(Component)]);
        }

        return set;
    }

    private static bool AsksPlace(AcousticModel hmms) =>
        hmms.Units.SelectMany(unit => unit.Trees).Any(tree => tree.Asks(ContextPart.Place));

    private static Func<Pronunciation, IEnumerable<PlacedPhone>> Speller(AcousticModel hmms)
    {
        HashSet<string> placed = AsksPlace(hmms) ? [.. hmms.Units.Where(unit => !unit.IsFiller).Select(unit => unit.Name)] : [];
        return entry => entry.Units.Select((name, i) =>
            new PlacedPhone(name, placed.Contains(name) ? PhoneContext.PlaceOf(i == 0, i == entry.Units.Count - 1) : null));
    }

    /// <summary>Each unit at each place where the lexicon has it.</summary>
    private static (int Unit, PlacedPhone Name)[] Phones(AcousticModel hmms, Lexicon lexicon)
    {
        ILookup<string, PlacedPhone> used = lexicon.Pronunciations.SelectMany(Speller(hmms)).Distinct()
            .OrderBy(phone => phone.Place).ToLookup(phone => phone.Phone);
        IEnumerable<PlacedPhone> PlacesOf(Unit unit) => used[unit.Name].DefaultIfEmpty(new(unit.Name, null));
        return [.. hmms.Units.SelectMany((unit, number) => PlacesOf(unit).Select(phone => (number, phone)))];
    }

    /// <summary>The logical HMMs of a phone: for a triphone, one between each two phones or silences.</summary>
    private static IEnumerable<(string Name, int Left, int Right)> Forms(
        AcousticModel hmms, Unit unit, PlacedPhone phone, (int Unit, PlacedPhone Name)[] phones)
    {
        var contexts = Array.FindAll(phones, other => !hmms.Units[other.Unit].IsFiller || other.Unit == hmms.Silence);
        return hmms.Kind != UnitKind.Triphone || unit.IsFiller
            ? [(unit.Name, hmms.Silence, hmms.Silence)]
            : from left in contexts
              where left.Name.MayPrecede(phone)
              from right in contexts
              where phone.MayPrecede(right.Name)
              select (new PhoneInContext($"{left.Name}", $"{phone}", $"{right.Name}").ToString(), left.Unit, right.Unit);
    }

    /// <summary>
    /// Each word ends in the short pause, if that can be skipped. Fillers print nothing. HTK needs a word for silence.
    /// </summary>
    private static IEnumerable<string> Entries(Lexicon lexicon, AcousticModel hmms)
    {
        string silence = hmms.Units[hmms.Silence].Name;
        bool hasTee = hmms.ShortPause is { } pause
            && hmms.Units[pause].Topology.Transitions.Any(
                move => move is { From: Transition.Entry, To: Transition.Exit, Probability: > 0 });
        string ending = hasTee ? $" {HtkText.Write(hmms.Units[hmms.ShortPause!.Value].Name)}" : "";
        Pronunciation[] added = lexicon.Variants(silence).Count > 0 ? [] : [new(silence, [silence]) { IsFiller = true }];
        Func<Pronunciation, IEnumerable<PlacedPhone>> spell = Speller(hmms);
        return lexicon.Pronunciations.Concat(added).OrderBy(entry => entry.Word, StringComparer.Ordinal).Select(entry =>
            $"{HtkText.Write(entry.Word)} {(entry.IsFiller ? "[] " : "")}"
            + string.Join(' ', spell(entry).Select(phone => HtkText.Write($"{phone}")))
            + (entry.IsFiller ? "" : ending));
    }

    private static IEnumerable<string> Settings(ModelContents model)
    {
        AcousticModel hmms = model.Hmms;
        if (hmms.Kind == UnitKind.Triphone)
        {
            yield return HtkConfig.Setting("FORCECXTEXP", true);
            yield return HtkConfig.Setting("ALLOWXWRDEXP", true);
        }

        if (AsksPlace(hmms))
        {
            yield return HtkConfig.OwnSetting("WORDPLACES", true);
        }

        if (model.Lexicon.Variants(hmms.Units[hmms.Silence].Name).Count == 0)
        {
            yield return HtkConfig.OwnSetting("ADDEDWORD", hmms.Units[hmms.Silence].Name);
        }

        yield return HtkConfig.OwnSetting("UNITS", hmms.Kind);
        yield return HtkConfig.OwnSetting("SILENCE", hmms.Units[hmms.Silence].Name);
        yield return HtkConfig.OwnSetting("CHAIN", model.Chain);
        yield return HtkConfig.OwnSetting("BEAM", model.Search.Beam);
        yield return HtkConfig.OwnSetting("MAXACTIVE", model.Search.MaxActive);
        yield return HtkConfig.OwnSetting("LANGUAGEWEIGHT", model.Search.LanguageWeight);
        yield return HtkConfig.OwnSetting("WORDPENALTY", model.Search.WordPenalty);
        if (hmms.StateShares is { } shares)
        {
            yield return HtkConfig.OwnSetting(
                "SHARES", string.Join(' ', shares.Select(share => share.ToString(CultureInfo.InvariantCulture))));
        }
    }
}
