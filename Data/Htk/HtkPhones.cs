using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Htk;

/// <summary>An HMM's name in HTK's notation, "left-phone+right", where either context may be missing.</summary>
internal readonly record struct PhoneInContext(string? Left, string Phone, string? Right)
{
    public static PhoneInContext Parse(string name)
    {
        if (Silence.IsNoiseWord(name))
        {
            return new(null, name, null);
        }

        int minus = name.IndexOf('-') is > 0 and int first && first < name.Length - 1 ? first : -1;
        int plus = name.LastIndexOf('+') is int last && last > minus + 1 && last < name.Length - 1 ? last : name.Length;
        return new(minus < 0 ? null : name[..minus], name[(minus + 1)..plus], plus == name.Length ? null : name[(plus + 1)..]);
    }

    /// <summary>This name, and then those with less context.</summary>
    public IEnumerable<string> Fallbacks() => [ToString(), (this with { Right = null }).ToString(), (this with { Left = null }).ToString(), Phone];

    public override string ToString() => (Left is null ? "" : Left + "-") + Phone + (Right is null ? "" : "+" + Right);
}

/// <summary>Turns HTK's lists of context-dependent HMMs into units.</summary>
/// <param name="logical">The physical HMM that each name of the HMM list stands for.</param>
/// <param name="origin">The file to blame in messages.</param>
internal sealed class HtkPhones(OrderedDictionary<string, HtkHmm> logical, string origin)
{
    private readonly PhoneInContext[] _names = [.. logical.Keys.Select(PhoneInContext.Parse)];

    /// <summary>Whether names hold contexts. A word such as "x-ray" alone does not make it so.</summary>
    public bool HasContexts => _names.Any(name => name.Right is not null);

    /// <summary>Whether contexts reach across words, which shows in silence being one.</summary>
    public bool IsCrossWord(string silence) => HasContexts && _names.Any(name => name.Left == silence || name.Right == silence);

    /// <summary>A unit for each HMM, whatever its neighbours.</summary>
    public static List<Unit> PlainUnits(IEnumerable<(string Name, HtkHmm Hmm)> hmms) =>
        [.. hmms.Select(each => new Unit(each.Name, each.Hmm.Topology, [.. each.Hmm.States.Select(state => new TyingLeaf(state))]))];

    /// <summary>Spells a word in physical HMMs, with contexts that stop at its ends, as HVite does for word-internal models.</summary>
    public Pronunciation WithinWord(Pronunciation entry)
    {
        string? Context(int i) => entry.Units.ElementAtOrDefault(i) is { } phone && !Silence.IsPhone(phone) ? phone : null;
        string Physical(string phone, int i)
        {
            PhoneInContext wanted = new(Context(i - 1), phone, Context(i + 1));
            return Find(wanted)?.Name ?? throw new InputException(
                origin, $"there is no HMM for {wanted}, which '{Listing.Brief(entry.Word)}' needs. Give the list of tied HMMs with --hmm-list.");
        }

        return entry with { Units = [.. entry.Units.Select(Physical)] };
    }

    /// <summary>A unit for each phone, with trees that choose the states that the list gives it between each two neighbours.</summary>
    public List<Unit> CrossWordUnits()
    {
        const int MostPhones = 400;
        IGrouping<string, PhoneInContext>[] phones = [.. _names.GroupBy(name => name.Phone)];
        if (phones.Length > MostPhones)
        {
            throw new InputException(origin, $"it has {phones.Length} phones; the limit for cross-word triphones is {MostPhones}.");
        }

        return [.. phones.Select(forms =>
        {
            HtkHmm first = logical[forms.First().ToString()];
            if (forms.Any(form => !logical[form.ToString()].Topology.Transitions.SequenceEqual(first.Topology.Transitions)))
            {
                throw new InputException(
                    origin, $"the triphones of '{Listing.Brief(forms.Key)}' differ in their transitions. Tie them with HHEd's command TI.");
            }

            HtkHmm[][] table =
                [.. phones.Select(left => phones.Select(right => Find(new(left.Key, forms.Key, right.Key)) ?? first).ToArray())];
            return new Unit(forms.Key, first.Topology, [.. first.States.Select((_, position) => Tree(table, position))]);
        })];
    }

    /// <summary>Asks for the left neighbour until the row of the table is known, and then for the right.</summary>
    private static TyingTree Tree(HtkHmm[][] table, int position)
    {
        int[][] rows = [.. table.Select(row => row.Select(hmm => hmm.States[position]).ToArray())];
        return Choose(asksLeft: true, rows.Length, left => string.Join(' ', rows[left]), left =>
            Choose(asksLeft: false, rows.Length, right => rows[left][right], right => new TyingLeaf(rows[left][right])));
    }

    private static TyingTree Choose<TKey>(bool asksLeft, int count, Func<int, TKey> outcome, Func<int, TyingTree> subtree)
    {
        IGrouping<TKey, int>[] alike = [.. Enumerable.Range(0, count).GroupBy(outcome)];
        return alike.Skip(1).Aggregate(
            subtree(alike[0].First()), (others, units) => new TyingQuestion(asksLeft, units.ToHashSet(), subtree(units.First()), others));
    }

    private HtkHmm? Find(PhoneInContext wanted) => wanted.Fallbacks().Select(logical.GetValueOrDefault).FirstOrDefault(hmm => hmm is not null);
}
