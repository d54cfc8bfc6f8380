namespace AsrEngine.Data.Grammars.Jsgf;

/// <summary>The right-hand side of a rule, or a part of it.</summary>
internal abstract record Expansion
{
    /// <summary>Whether another is written the same, wherever it stands.</summary>
    public bool IsLike(Expansion other) => (this, other) switch
    {
        (Spoken a, Spoken b) => a == b,
        (RuleReference a, RuleReference b) => a.Name == b.Name,
        (Sequence a, Sequence b) =>
            a.Items.Count == b.Items.Count && a.Items.Zip(b.Items).All(pair => pair.First.IsLike(pair.Second)),
        (Alternatives a, Alternatives b) => a.Choices.Count == b.Choices.Count && a.Choices.Zip(b.Choices).All(pair =>
            pair.First.LogProbability == pair.Second.LogProbability && pair.First.Item.IsLike(pair.Second.Item)),
        (Repeat a, Repeat b) => (a.MaySkip, a.MayRepeat) == (b.MaySkip, b.MayRepeat) && a.Item.IsLike(b.Item),
        _ => false,
    };
}

internal sealed record Spoken(string Word) : Expansion;

internal sealed record RuleReference(string Name, int Line) : Expansion;

/// <summary>Items one after another. With none it is &lt;NULL&gt;, which is passed in silence.</summary>
internal sealed record Sequence(IReadOnlyList<Expansion> Items) : Expansion;

/// <summary>A choice. With nothing to choose it is &lt;VOID&gt;, which cannot be passed.</summary>
internal sealed record Alternatives(IReadOnlyList<(Expansion Item, float LogProbability)> Choices) : Expansion;

/// <summary>[item], item+ or item*.</summary>
internal sealed record Repeat(Expansion Item, bool MaySkip, bool MayRepeat) : Expansion;

internal sealed class JsgfRule(JsgfGrammar grammar, string name, bool isPublic, Expansion body)
{
    public JsgfGrammar Grammar => grammar;

    public string Name => name;

    public bool IsPublic => isPublic;

    public Expansion Body => body;
}

/// <summary>One file, as it is written.</summary>
internal sealed class JsgfGrammar(string path)
{
    public string Path => path;

    public string Name { get; set; } = "";

    /// <summary>Each is a grammar's name, a dot, and a rule's name or a star.</summary>
    public List<RuleReference> Imports { get; } = [];

    public OrderedDictionary<string, JsgfRule> Rules { get; } = [];

    /// <summary>Every use of a rule in the file.</summary>
    public List<RuleReference> References { get; } = [];
}
