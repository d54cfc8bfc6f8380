using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.Jsgf;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Grammars.Rules;
using AsrEngine.Data.Grammars.Srgs;
using AsrEngine.Decoding.Search;

namespace AsrEngine;

/// <summary>What may be said. The fewer sentences it allows, the fewer errors.</summary>
/// <remarks>Immutable. Its words match the model's whatever their case, if that is unambiguous.</remarks>
public sealed class SpeechGrammar
{
    internal SpeechGrammar(Grammar automaton) => Automaton = automaton;

    /// <summary>The words that it uses.</summary>
    public IReadOnlyList<string> Words => field ??= [.. Automaton.Words.Where(word => word != Grammar.Garbage)];

    internal Grammar Automaton { get; }

    /// <summary>Exactly one of these phrases, each of one or more words.</summary>
    /// <exception cref="AsrException">There are none.</exception>
    public static SpeechGrammar OneOf(params IEnumerable<string> phrases)
    {
        WordNetworkBuilder network = new();
        int start = network.AddState(), end = network.AddState();
        foreach (string[] words in Split(phrases))
        {
            for (int i = 0, from = start; i < words.Length; i++)
            {
                int to = i + 1 < words.Length ? network.AddState() : end;
                network.AddArc(from, to, words[i]);
                from = to;
            }
        }

        return new(new WordNetwork(network, start, end));
    }

    /// <summary>Any number of these words, in any order. A string may hold several, with spaces between.</summary>
    /// <exception cref="AsrException">There are none.</exception>
    public static SpeechGrammar Loop(params IEnumerable<string> words) =>
        new(Grammar.WordLoop(Split(words).SelectMany(some => some)));

    /// <summary>Compiles the text of a JSGF grammar, or of an SRGS grammar in XML.</summary>
    /// <param name="jsgf">The grammar. It can import nothing.</param>
    /// <param name="rule">The rule to use, or null for the root rule or else all the public ones.</param>
    /// <exception cref="InputException">It is not valid. The message gives the line.</exception>
    public static SpeechGrammar Parse(string jsgf, string? rule = null) => new(SrgsReader.Recognises(jsgf)
        ? SrgsReader.Compile(TextFile.Composed(jsgf), rule)
        : JsgfCompiler.Compile(TextFile.Composed(jsgf), rule));

    /// <summary>Reads a JSGF or SRGS grammar, an HTK word network (SLF), or an n-gram: ARPA or Sphinx binary.</summary>
    /// <param name="path">The file.</param>
    /// <param name="rule">The rule to use, or null for the root rule or else all the public ones.</param>
    /// <exception cref="InputException">The file is missing or not valid.</exception>
    public static SpeechGrammar Load(string path, string? rule = null) => new(GrammarFile.Read(path, rule));

    /// <summary>Any sentence, weighed by an n-gram model. Its words that have no pronunciation are left out.</summary>
    public static SpeechGrammar From(LanguageModel model) => new(model.Automaton);

    /// <summary>The rule and the tags of a path that a search found with this grammar.</summary>
    internal Parse? Interpret(Hypothesis path) =>
        Automaton.Parser?.Parse([.. path.Segments.Select(word => word.Number).Where(number => number >= 0)]);

    private static string[][] Split(IEnumerable<string> texts) =>
        texts.Select(text => TextFile.Words(TextFile.Composed(text))).ToArray() is { } split
        && Array.Exists(split, words => words.Length > 0)
            ? split
            : throw new AsrException("A grammar needs at least one word.");
}
