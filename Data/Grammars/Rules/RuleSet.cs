namespace AsrEngine.Data.Grammars.Rules;

internal sealed class Rule(RuleSet grammar, string name, bool isPublic, Expansion body)
{
    public RuleSet Grammar => grammar;

    public string Name => name;

    public bool IsPublic => isPublic;

    public Expansion Body => body;
}

/// <summary>One grammar file, as it is written.</summary>
internal sealed class RuleSet(string path)
{
    public string Path => path;

    public string Name { get; set; } = "";

    /// <summary>Each is a grammar's name, a dot, and a rule's name or a star.</summary>
    public List<RuleReference> Imports { get; } = [];

    public OrderedDictionary<string, Rule> Rules { get; } = [];

    /// <summary>Every use of a rule in the file.</summary>
    public List<RuleReference> References { get; } = [];

    public void Define(string name, bool isPublic, Expansion body, int line)
    {
        if (name is "NULL" or "VOID" || !Rules.TryAdd(name, new(this, name, isPublic, body)))
        {
            throw new InputException(path, $"<{name}> is already defined. Give this rule another name.", line);
        }
    }

    public RuleReference Refer(string name, int line)
    {
        References.Add(new(name, line));
        return References[^1];
    }

    /// <summary>The rule of this name, or with null all the public ones.</summary>
    public Rule[] Roots(string? name) => name?.Trim('<', '>') is not { } bare ? [.. Rules.Values.Where(rule => rule.IsPublic)]
        : Rules.TryGetValue(bare, out Rule? named) ? [named]
        : throw new InputException(path, $"there is no rule <{bare}>.{Spelling.Suggest(bare, Rules.Keys)}");
}
