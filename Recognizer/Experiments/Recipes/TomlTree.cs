using System.Globalization;
using AsrEngine.Data;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace AsrEngine.Experiments.Recipes;

/// <summary>Turns TOML into values that keep their lines. Tomlyn's own object model forgets them.</summary>
internal sealed class TomlTree
{
    private readonly string _origin;

    private TomlTree(string origin) => _origin = origin;

    public static RecipeValue Parse(string text, string origin)
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text, origin, validate: true);
        }
        catch (TomlException failure)
        {
            throw new InputException(origin, Explain(failure.Message), cause: failure);
        }

        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            int line = error.Span.Start.Line;
            string? cause = UsualCause(text.Split('\n').ElementAtOrDefault(line) ?? "", error.Message);
            string message = cause is null ? error.Message : $"{error.Message.TrimEnd('.')}. {cause}";
            throw new InputException(origin, Explain(message), line + 1);
        }

        return new TomlTree(origin).Convert(document);
    }

    /// <summary>What pasting from a page, or a Windows path, does to a line. The parser names only a symptom.</summary>
    private static string? UsualCause(string line, string message) =>
        line.TrimStart().StartsWith("```", StringComparison.Ordinal) ? "Remove the ``` lines, which belong to Markdown."
        : message.Contains("escape", StringComparison.OrdinalIgnoreCase)
            ? "Between double quotes a backslash starts an escape. Put a Windows path in single quotes, or write / for \\."
        : line.Split('=', 2) is [_, var value] && value.TrimStart() is ['“' or '”' or '„' or '‘' or '’', ..]
            ? "Replace the curly quotes with straight ones."
        : line.Contains('\u00A0') ? "The line has a no-break space. Replace it with a plain one."
        : null;

    private static string[] Steps(KeySyntax key) => [Step(key.Key!), .. key.DotKeys.Select(dotted => Step(dotted.Key!))];

    private static string Explain(string message) => $"this is not valid TOML. {message.ReplaceLineEndings(" ")}";

    private static string Step(BareKeyOrStringValueSyntax step) =>
        step is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)step).Value!;

    private RecipeValue Convert(DocumentSyntax document)
    {
        RecipeValue root = NewTable(document, "recipe") with { Line = 1 };
        Fill(root, document.KeyValues);
        foreach (TableSyntaxBase header in document.Tables)
        {
            string[] steps = Steps(header.Name!);
            RecipeValue table = header is TableArraySyntax ? NewTable(header, steps[^1]) : Descend(root, steps, header);
            if (header is TableArraySyntax)
            {
                RecipeValue parent = Descend(root, steps[..^1], header);
                parent.Table.TryAdd(steps[^1], table with { Content = new List<RecipeValue>() });
                var tables = parent.Table[steps[^1]].Content as List<RecipeValue>;
                (tables ?? throw table.Error($"'{steps[^1]}' is set twice.")).Add(table);
            }

            Fill(table, header.Items);
        }

        return root;
    }

    private RecipeValue Fill(RecipeValue table, IEnumerable<KeyValueSyntax> entries)
    {
        foreach (KeyValueSyntax entry in entries)
        {
            string[] steps = Steps(entry.Key!);
            Descend(table, steps[..^1], entry).Table[steps[^1]] = Convert(entry.Value!, steps[^1]);
        }

        return table;
    }

    /// <summary>Follows a dotted key, making tables on the way. A step into a list of tables takes the latest.</summary>
    private RecipeValue Descend(RecipeValue table, string[] steps, SyntaxNode place)
    {
        foreach (string step in steps)
        {
            table.Table.TryAdd(step, NewTable(place, step));
            table = table.Table[step] is { Items: [.., var latest] } ? latest : table.Table[step];
        }

        return table;
    }

    private RecipeValue Convert(ValueSyntax value, string key) => value is InlineTableSyntax inline
        ? Fill(NewTable(value, key), inline.Items.Select(item => item.KeyValue!))
        : new(_origin, value.Span.Start.Line + 1, key, value switch
        {
            ArraySyntax list => list.Items.Select(item => Convert(item.Value!, key)).ToList(),
            StringValueSyntax text => text.Value!,
            IntegerValueSyntax whole => whole.Value.ToString(CultureInfo.InvariantCulture),
            FloatValueSyntax number => number.Value.ToString(CultureInfo.InvariantCulture),
            BooleanValueSyntax flag => flag.Value ? "true" : "false",
            _ => throw new InputException(_origin, $"'{key}' cannot be a date. Put it in quotes.", value.Span.Start.Line + 1),
        });

    private RecipeValue NewTable(SyntaxNode place, string key) =>
        new(_origin, place.Span.Start.Line + 1, key, new OrderedDictionary<string, RecipeValue>());
}
