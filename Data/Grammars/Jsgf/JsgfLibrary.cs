using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars.Rules;

namespace AsrEngine.Data.Grammars.Jsgf;

/// <summary>
/// Finds the rule that a name stands for, reading other grammars from the main one's folder as they are needed.
/// </summary>
/// <param name="main">The grammar that was asked for.</param>
/// <param name="folder">Where it lies, or null if it was given as text and can import nothing.</param>
internal sealed class JsgfLibrary(RuleSet main, string? folder)
{
    private readonly Dictionary<string, RuleSet> _loaded = new() { [main.Name] = main };
    private readonly Rule _garbage = new(main, "GARBAGE", isPublic: false, Expansion.Garbage);

    /// <summary>Reports the first import or reference that leads nowhere, even in a rule that is not used.</summary>
    public void Check()
    {
        foreach (RuleReference import in main.Imports)
        {
            _ = import.Name.EndsWith(".*", StringComparison.Ordinal)
                ? Load(main, import, Split(import.Name).Grammar)
                : PublicRule(main, import, Split(import.Name).Grammar).Grammar;
        }

        main.References.ForEach(reference => Resolve(main, reference));
    }

    public Rule Resolve(RuleSet user, RuleReference reference)
    {
        (string grammar, string rule) = Split(reference.Name);
        if (user.Rules.TryGetValue(reference.Name, out Rule? own)
            || (IsCalled(user.Name, grammar) && user.Rules.TryGetValue(rule, out own)))
        {
            return own;
        }

        Rule[] imported =
        [
            .. user.Imports
                .Where(import =>
                    Split(import.Name) is var (from, what) && (what == rule || what == "*") && IsCalled(from, grammar))
                .Select(import => Load(user, import, Split(import.Name).Grammar).Rules.GetValueOrDefault(rule))
                .OfType<Rule>()
                .Where(found => found.IsPublic)
                .Distinct(),
        ];
        return imported switch
        {
            [var only] => only,
            [var one, var other, ..] => throw Error(
                user, reference, $"<{rule}> could be <{one.Grammar.Name}.{rule}> or <{other.Grammar.Name}.{rule}>. Say which."),
            _ when reference.Name == _garbage.Name => _garbage,
            _ when grammar.Length > 0 && !IsCalled(user.Name, grammar) => PublicRule(user, reference, grammar),
            _ => throw Error(user, reference, $"<{reference.Name}> is not defined.{Spelling.Suggest(rule, user.Rules.Keys)}"),
        };
    }

    private static (string Grammar, string Rule) Split(string name) =>
        name.LastIndexOf('.') is var dot ? (name[..Math.Max(dot, 0)], name[(dot + 1)..]) : default;

    // A grammar goes by its full name, by the last part of it, or by none.
    private static bool IsCalled(string fullName, string name) =>
        name.Length == 0 || name == fullName || name == Split(fullName).Rule;

    private static InputException Error(RuleSet user, RuleReference reference, string problem) =>
        new(user.Path, problem, reference.Line);

    private Rule PublicRule(RuleSet user, RuleReference reference, string grammar) =>
        Load(user, reference, grammar).Rules.GetValueOrDefault(Split(reference.Name).Rule) is { IsPublic: true } rule
            ? rule
            : throw Error(user, reference, $"the grammar {grammar} has no public rule <{Split(reference.Name).Rule}>.");

    private RuleSet Load(RuleSet user, RuleReference reference, string name)
    {
        string[] parts = name.Split('.');
        if (parts.Any(part => part.Length == 0 || part.AsSpan().ContainsAny(@"/\:")))
        {
            throw Error(user, reference, $"<{reference.Name}> is not of the form <grammar.rule>.");
        }

        if (!_loaded.TryGetValue(name, out RuleSet? grammar))
        {
            string[] stems = folder is null ? [] : [Path.Combine(parts), name, parts[^1]];
            string path = stems
                .SelectMany(stem => (string[])[Path.Combine(folder!, stem + ".gram"), Path.Combine(folder!, stem + ".jsgf")])
                .FirstOrDefault(File.Exists)
                ?? throw Error(
                    user, reference, $"<{reference.Name}> needs the file {parts[^1]}.gram beside the main grammar's file.");
            _loaded[name] = grammar = JsgfParser.Parse(path, TextFile.Join(TextFile.AllLines(path, DeclaredEncoding.Of)));
        }

        return grammar;
    }
}
