using AsrEngine.Data.Grammars.Rules;

namespace AsrEngine.Data.Grammars.Jsgf;

/// <summary>Turns a JSGF grammar, with those that it imports, into a word network.</summary>
internal static class JsgfCompiler
{
    /// <param name="text">The grammar.</param>
    /// <param name="rule">The rule to compile, or null for all the public rules as alternatives.</param>
    /// <param name="source">What messages call the grammar.</param>
    /// <param name="folder">Where imports are sought, or null to allow none.</param>
    public static WordNetwork Compile(string text, string? rule = null, string source = "the grammar", string? folder = null)
    {
        RuleSet grammar = JsgfParser.Parse(source, text);
        JsgfLibrary library = new(grammar, folder);
        library.Check();
        return grammar.Roots(rule) is [_, ..] roots
            ? RuleCompiler.Compile(roots, library.Resolve)
            : throw new InputException(
                source, "no rule is public. Write \"public\" before the rule that says what may be spoken.");
    }
}
