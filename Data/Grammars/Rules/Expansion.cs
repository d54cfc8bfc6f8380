using System.Collections.Immutable;

namespace AsrEngine.Data.Grammars.Rules;

/// <summary>The right-hand side of a rule, or a part of it. JSGF and SRGS are two ways to write these.</summary>
internal abstract record Expansion
{
    /// <summary>The special rule NULL, which is passed in silence.</summary>
    public static Expansion Null { get; } = new Sequence([]);

    /// <summary>The special rule VOID, which cannot be passed.</summary>
    public static Expansion Void { get; } = new Alternatives([]);

    /// <summary>The special rule GARBAGE: any speech, or none.</summary>
    public static Expansion Garbage { get; } = new Repeat(new Spoken(Grammar.Garbage), Least: 0, Most: null);

    /// <summary>Items one after another.</summary>
    /// <remarks>NULL is dropped, and its tags move to the item before, so that a rule before it may still recur.</remarks>
    public static Expansion InSequence(IEnumerable<Expansion> written)
    {
        List<Expansion> items = [];
        foreach (Expansion item in written)
        {
            if (item is Tagged { Item: Sequence { Items: [] } } silent && items.Count > 0)
            {
                items[^1] = items[^1].With(silent.Tags.Where(tag => tag.Value is not null));
            }
            else if (item is not Sequence { Items: [] })
            {
                items.Add(item);
            }
        }

        return items is [var only] ? only : new Sequence(items);
    }

    /// <summary>A choice, with its weights normalised. A weight of 0 forbids its item.</summary>
    public static Expansion OneOf(IEnumerable<(Expansion Item, double Weight)> written)
    {
        List<(Expansion Item, double Weight)> choices = [.. written.Where(choice => choice.Weight > 0)];
        double total = choices.Sum(choice => choice.Weight);
        return choices is [var only]
            ? only.Item
            : new Alternatives(choices.ConvertAll(choice => (choice.Item, (float)Math.Log(choice.Weight / total))));
    }

    public Tagged With(IEnumerable<Tag> tags) =>
        this is Tagged tagged ? tagged with { Tags = tagged.Tags.AddRange(tags) } : new(this, [.. tags]);

    /// <summary>Whether another is written the same, wherever it stands.</summary>
    public bool IsLike(Expansion other) => (this, other) switch
    {
        (Spoken a, Spoken b) => a == b,
        (RuleReference a, RuleReference b) => a.Name == b.Name,
        (Sequence a, Sequence b) =>
            a.Items.Count == b.Items.Count && a.Items.Zip(b.Items).All(pair => pair.First.IsLike(pair.Second)),
        (Alternatives a, Alternatives b) => a.Choices.Count == b.Choices.Count && a.Choices.Zip(b.Choices).All(pair =>
            pair.First.LogProbability == pair.Second.LogProbability && pair.First.Item.IsLike(pair.Second.Item)),
        (Repeat a, Repeat b) => (a.Least, a.Most, a.Probability) == (b.Least, b.Most, b.Probability) && a.Item.IsLike(b.Item),
        (Tagged a, Tagged b) => a.Tags.SequenceEqual(b.Tags) && a.Item.IsLike(b.Item),
        _ => false,
    };
}

internal sealed record Spoken(string Word) : Expansion;

internal sealed record RuleReference(string Name, int Line) : Expansion;

internal sealed record Sequence(IReadOnlyList<Expansion> Items) : Expansion;

internal sealed record Alternatives(IReadOnlyList<(Expansion Item, float LogProbability)> Choices) : Expansion;

/// <summary>An item so many times. <paramref name="Most"/> is 1 or more, or null for no limit.</summary>
internal sealed record Repeat(Expansion Item, int Least, int? Most) : Expansion
{
    /// <summary>That of each time beyond the least, above 0 and below 1. If it is null, neither choice has a cost.</summary>
    public double? Probability { get; init; }
}

internal sealed record Tagged(Expansion Item, ImmutableList<Tag> Tags) : Expansion;
