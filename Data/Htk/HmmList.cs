using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Htk;

/// <summary>HTK's list of logical HMMs, each of which stands for a physical one, and the ways to make units of it.</summary>
internal sealed class HmmList
{
    private const int MostCrossWordPhones = 400;

    private readonly PhoneInContext[] _names;

    /// <summary>Reads a list. With none, every HMM that is defined stands for itself.</summary>
    public HmmList(HmmSet set, string? path)
    {
        (Origin, Hmms) = path is null ? (set.Origin, set.Hmms) : (path, []);
        foreach (TextLine line in path is null ? [] : TextFile.Lines(path))
        {
            List<string> names = HtkText.Fields(line.Text);
            if (names.Count > 2)
            {
                throw line.Error("the line should name an HMM, and perhaps the one that it stands for.");
            }

            Hmms[names[0]] = set.Hmms.GetValueOrDefault(names[^1])
                ?? throw line.Error($"no MMF defines the HMM '{Listing.Brief(names[^1])}'.");
        }

        _names = Hmms.Count > 0
            ? [.. Hmms.Keys.Select(PhoneInContext.Parse)]
            : throw new InputException(Origin, "it has no HMMs.");
    }

    /// <summary>The file to blame in messages.</summary>
    public string Origin { get; }

    public OrderedDictionary<string, HtkHmm> Hmms { get; }

    /// <summary>Whether names hold contexts. A word such as "x-ray" alone does not make it so.</summary>
    public bool HasContexts => _names.Any(name => name.Right is not null);

    /// <summary>Whether some HMM has this neighbour. Silence is one only where contexts reach across words.</summary>
    public bool IsContext(string phone) => _names.Any(name => name.Left == phone || name.Right == phone);

    public List<Unit> LogicalUnits() => [.. Hmms.Select(each => PlainUnit(each.Key, each.Value))];

    /// <summary>The units that <see cref="WithinWord"/> spells in, and silence under its own name.</summary>
    public List<Unit> PhysicalUnits(string silence) =>
    [
        .. Hmms.Values.Distinct().Select(hmm => PlainUnit(hmm.Name, hmm))
            .Append(PlainUnit(silence, Hmms[silence]))
            .DistinctBy(unit => unit.Name),
    ];

    /// <summary>Spells a word in physical HMMs, with contexts that stop at its ends: HVite's word-internal expansion.</summary>
    public Pronunciation WithinWord(Pronunciation entry)
    {
        string? Context(int i) => entry.Units.ElementAtOrDefault(i) is { } phone && !Silence.IsPhone(phone) ? phone : null;
        string Physical(string phone, int i)
        {
            PhoneInContext wanted = new(Context(i - 1), phone, Context(i + 1));
            return Find(wanted)?.Name ?? throw new InputException(
                Origin, $"there is no HMM for {wanted}, which '{entry.Word}' needs. Give the HMM list, which names tied ones.");
        }

        return entry with { Units = [.. entry.Units.Select(Physical)] };
    }

    /// <summary>A unit for each phone, with trees that choose the states that the list gives it between two neighbours.</summary>
    /// <param name="parse">Tells which names are one phone at different places in a word.</param>
    public List<Unit> CrossWordUnits(Func<string, PlacedPhone> parse)
    {
        PlacedPhone[][] phones =
        [
            .. _names.Select(name => name.Phone).Distinct().Select(parse).GroupBy(name => name.Phone, (_, all) => all.ToArray()),
        ];
        return phones.Length <= MostCrossWordPhones
            ? [.. phones.Select(places => CrossWordUnit(places, phones))]
            : throw new InputException(Origin, $"it has {phones.Length} phones; the limit is {MostCrossWordPhones}.");
    }

    private static Unit PlainUnit(string name, HtkHmm hmm) =>
        new(name, hmm.Topology, [.. hmm.States.Select(state => new TyingLeaf(state))]);

    /// <summary>Asks for the left neighbour until the row of the table is known, and then for the right.</summary>
    private static TyingTree Tree(HtkHmm[][] table, int position)
    {
        int[][] rows = [.. table.Select(row => row.Select(hmm => hmm.States[position]).ToArray())];
        TyingTree ByRight(int[] row) =>
            Choose(ContextPart.Right, row.Length, right => row[right], right => new TyingLeaf(row[right]));
        return Choose(ContextPart.Left, rows.Length, left => string.Join(' ', rows[left]), left => ByRight(rows[left]));
    }

    /// <summary>A chain of questions, one for each group of neighbours that have the same outcome.</summary>
    private static TyingTree Choose<TKey>(ContextPart side, int units, Func<int, TKey> outcome, Func<int, TyingTree> subtree)
    {
        TyingTree? others = null;
        foreach (IGrouping<TKey, int> alike in Enumerable.Range(0, units).GroupBy(outcome))
        {
            TyingTree own = subtree(alike.First());
            others = others is null ? own : new TyingQuestion(side, alike.ToHashSet(), own, others);
        }

        return others!;
    }

    private Unit CrossWordUnit(PlacedPhone[] places, PlacedPhone[][] phones)
    {
        HashSet<string> names = [.. places.Select(place => $"{place}")];
        HtkHmm[] forms = [.. Hmms.Values.Where((_, i) => names.Contains(_names[i].Phone))];
        (HtkHmm first, string phone) = (forms[0], places[0].Phone);
        if (forms.Any(form => form.States.Length != first.States.Length
            || !form.Topology.Transitions.SequenceEqual(first.Topology.Transitions)))
        {
            throw new InputException(
                Origin, $"the triphones of '{phone}' differ in their transitions. Tie them with HHEd's command TI.");
        }

        HtkHmm[][] Table(PlacedPhone own)
        {
            string[] lefts = [.. phones.Select(all => $"{all.FirstOrDefault(left => left.MayPrecede(own), all[0])}")];
            string[] rights = [.. phones.Select(all => $"{all.FirstOrDefault(own.MayPrecede, all[0])}")];
            return [.. lefts.Select(left => Array.ConvertAll(rights, right => Find(new(left, $"{own}", right)) ?? first))];
        }

        // A place that the list lacks gets the states of the first that it has.
        HtkHmm[][][] tables = Array.ConvertAll(places, Table);
        TyingTree ByPlace(int position) => places.Zip(tables).Aggregate(Tree(tables[0], position), (others, own) =>
            own.First.Place is { } place
                ? new TyingQuestion(ContextPart.Place, new HashSet<int> { (int)place }, Tree(own.Second, position), others)
                : others);
        return new(phone, first.Topology, [.. first.States.Select((_, position) => ByPlace(position))]);
    }

    private HtkHmm? Find(PhoneInContext wanted) =>
        wanted.Fallbacks().Select(form => Hmms.GetValueOrDefault(form.ToString())).FirstOrDefault(hmm => hmm is not null);
}
