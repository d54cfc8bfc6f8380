using System.Xml;
using System.Xml.Linq;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars.Rules;

namespace AsrEngine.Data.Grammars.Srgs;

/// <summary>Reads the XML form of the W3C's Speech Recognition Grammar Specification 1.0. It opens nothing else.</summary>
internal sealed class SrgsReader(string path, string? tagFormat)
{
    private readonly RuleSet _grammar = new(path);
    private string _rule = "";

    /// <summary>Whether a text is XML that has a grammar in it.</summary>
    public static bool Recognises(string text) =>
        text.AsSpan().TrimStart() is var start
        && (start.StartsWith("<?xml") || start.StartsWith("<!") || start.StartsWith("<grammar"))
        && (start.Contains("xmlns", StringComparison.Ordinal) || start.Contains("<rule ", StringComparison.Ordinal))
        && (start.Contains("<grammar", StringComparison.Ordinal) || start.Contains(":grammar", StringComparison.Ordinal));

    /// <param name="text">The grammar.</param>
    /// <param name="rule">The rule to compile, or null for the root rule or, if there is none, all the public ones.</param>
    /// <param name="source">What messages call the grammar.</param>
    public static WordNetwork Compile(string text, string? rule = null, string source = "the grammar")
    {
        XElement root = Load(text, source);
        SrgsReader reader = new(source, Attribute(root, "tag-format"));
        RuleSet grammar = reader.ReadGrammar(root);
        grammar.References.ForEach(reference => Resolve(grammar, reference));
        return grammar.Roots(rule ?? Attribute(root, "root")) is [_, ..] roots
            ? RuleCompiler.Compile(roots, Resolve)
            : throw reader.Error(root, "no rule is the root. Add root=\"ID\" to <grammar>, or scope=\"public\" to a rule.");
    }

    // The DOCTYPE is skipped unread, so no entity is defined and no address is looked up.
    private static XElement Load(string text, string source)
    {
        string trimmed = text.TrimStart();
        XmlReaderSettings settings = new()
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            LineNumberOffset = text.AsSpan(0, text.Length - trimmed.Length).Count('\n'),
        };
        try
        {
            using XmlReader xml = XmlReader.Create(new StringReader(trimmed), settings);
            return XElement.Load(xml, LoadOptions.SetLineInfo);
        }
        catch (XmlException fault)
        {
            throw new InputException(source, $"the XML cannot be read: {fault.Message}", Math.Max(1, fault.LineNumber));
        }
    }

    private static Rule Resolve(RuleSet grammar, RuleReference reference) =>
        grammar.Rules.GetValueOrDefault(reference.Name) ?? throw new InputException(
            grammar.Path,
            $"no rule has the id \"{reference.Name}\".{Spelling.Suggest(reference.Name, grammar.Rules.Keys)}",
            reference.Line);

    private static string? Attribute(XElement element, string name) => element.Attribute(name)?.Value.Trim();

    private static int LineOf(IXmlLineInfo node) => node.LineNumber;

    private static string TextOf(XElement element) => string.Concat(element.Nodes().OfType<XText>().Select(text => text.Value));

    // Quotes make one token of several words, which is the same to the search.
    private static Expansion Words(string text) => Expansion.InSequence(
        TextFile.Words(TextFile.Composed(text).Replace('"', ' ')).Select(word => new Spoken(word)));

    private RuleSet ReadGrammar(XElement root)
    {
        if (root.Name.LocalName != "grammar" || Attribute(root, "mode") is not (null or "voice"))
        {
            throw Error(root, "this is not a grammar for speech. The top element must be <grammar>, in the mode \"voice\".");
        }

        foreach (XElement element in root.Elements())
        {
            if (element.Name.LocalName == "rule")
            {
                _rule = Attribute(element, "id") ?? throw Error(element, "a <rule> needs an id.");
                _grammar.Define(_rule, Attribute(element, "scope") == "public", ReadContent(element, depth: 0), LineOf(element));
            }
            else if (element.Name.LocalName is not ("meta" or "metadata" or "lexicon" or "tag"))
            {
                throw Error(element, $"<{element.Name.LocalName}> cannot stand here. Put it in a <rule>.");
            }
        }

        return _grammar;
    }

    /// <summary>A tag belongs to the words or the element before it or, if it comes first, to all the content.</summary>
    private Expansion ReadContent(XElement parent, int depth)
    {
        if (depth > Limits.Nesting)
        {
            throw Error(parent, $"items are nested more than {Limits.Nesting} deep. Move the inner ones to rules of their own.");
        }

        List<Expansion> items = [];
        List<Tag> leading = [];
        foreach (XNode node in parent.Nodes())
        {
            switch (node)
            {
                case XText text when !string.IsNullOrWhiteSpace(text.Value):
                    items.Add(Words(text.Value));
                    break;
                case XElement { Name.LocalName: "tag" } tag when items.Count > 0:
                    items[^1] = items[^1].With(ReadTag(tag));
                    break;
                case XElement { Name.LocalName: "tag" } tag:
                    leading.AddRange(ReadTag(tag));
                    break;
                case XElement { Name.LocalName: not "example" } element:
                    items.Add(ReadElement(element, depth));
                    break;
            }
        }

        return leading.Count > 0 ? Expansion.InSequence(items).With(leading) : Expansion.InSequence(items);
    }

    private Expansion ReadElement(XElement element, int depth) => element.Name.LocalName switch
    {
        "item" => ReadItem(element, depth),
        "one-of" => ReadOneOf(element, depth),
        "ruleref" => ReadReference(element),
        "token" => Words(TextOf(element)),
        var name => throw Error(element, $"<{name}> is not known. A rule holds <item>, <one-of>, <ruleref>, <token> and <tag>."),
    };

    // In a declared format, a tag is the value of its rule. Script is never run.
    private Tag[] ReadTag(XElement element) => TextOf(element).Trim() switch
    {
        "" => [],
        var text when tagFormat is null || (tagFormat.EndsWith("literals", StringComparison.Ordinal) && text.Contains('=')) =>
            [Tag.Parse(text, _rule)],
        var text => [new(_rule, text)],
    };

    private Expansion ReadItem(XElement item, int depth)
    {
        Expansion content = ReadContent(item, depth + 1);
        if (Attribute(item, "repeat") is not { } repeat)
        {
            return content;
        }

        string[] ends = repeat.Split('-', 2, StringSplitOptions.TrimEntries);
        int Count(string text) => TextFile.Count(text) is <= Limits.OptionalRun and long count
            ? (int)count
            : throw Error(item, $"repeat=\"{repeat}\" must be N, N-M or N-, with numbers up to {Limits.OptionalRun}.");

        int least = Count(ends[0]);
        int? most = ends[^1].Length == 0 ? null : Count(ends[^1]);

        // The standard says that a probability of 0 or 1 forbids nothing.
        double? probability = Number(item, "repeat-prob", most: 1) is double given ? Math.Clamp(given, 1e-6, 1 - 1e-6) : null;
        return most < least ? throw Error(item, $"repeat=\"{repeat}\" must have the smaller number first.")
            : most == 0 ? Expansion.Null
            : new Repeat(content, least, most) { Probability = probability };
    }

    private Expansion ReadOneOf(XElement choice, int depth)
    {
        if (!choice.HasElements || !string.IsNullOrWhiteSpace(TextOf(choice))
            || choice.Elements().Any(element => element.Name.LocalName != "item"))
        {
            throw Error(choice, "a <one-of> holds an <item> for each alternative, and nothing else.");
        }

        return Expansion.OneOf(
            choice.Elements().Select(item => (ReadItem(item, depth), Number(item, "weight", most: 1e30) ?? 1)));
    }

    private Expansion ReadReference(XElement element) => (Attribute(element, "uri"), Attribute(element, "special")) switch
    {
        (['#', .. var name], null) => _grammar.Refer(name, LineOf(element)),
        (null, "NULL") => Expansion.Null,
        (null, "VOID") => Expansion.Void,
        (null, "GARBAGE") => Expansion.Garbage,
        ({ } uri, null) => throw Error(
            element, $"\"{uri}\" is outside this grammar, and is not opened. Copy the rule here, and write uri=\"#ID\"."),
        _ => throw Error(element, "a <ruleref> needs uri=\"#ID\", or special=\"NULL\", \"VOID\" or \"GARBAGE\"."),
    };

    private double? Number(XElement element, string name, double most) => Attribute(element, name) is not { } text ? null
        : TextFile.Number(text) is >= 0 and double value && value <= most ? value
        : throw Error(element, FormattableString.Invariant($"{name}=\"{text}\" is not a number from 0 to {most}."));

    private InputException Error(XElement element, string problem) => new(path, problem, LineOf(element));
}
