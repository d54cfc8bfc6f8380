using System.Globalization;
using AsrEngine.Data;

namespace AsrEngine.Experiments.Recipes;

/// <summary>A value in a recipe, which knows its key and line, so that any complaint about it can name the place.</summary>
/// <param name="Origin">The recipe's path or name.</param>
/// <param name="Line">Counted from 1.</param>
/// <param name="Key">The key that it belongs to.</param>
/// <param name="Content">Text (numbers and truth values too), a list of values, or a table of them.</param>
internal sealed record RecipeValue(string Origin, int Line, string Key, object Content)
{
    public string Text => Content as string ?? throw Error($"'{Key}' takes a single value, not a list or a table.");

    /// <summary>A single value counts as a list of one.</summary>
    public IReadOnlyList<RecipeValue> Items => Content as List<RecipeValue> ?? [this];

    public string[] Texts => [.. Items.Select(item => item.Text)];

    public OrderedDictionary<string, RecipeValue> Table =>
        Content as OrderedDictionary<string, RecipeValue>
        ?? throw Error($"'{Key}' takes a table, as in {Key} = {{ key = value }}.");

    public double Number =>
        double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
        ? number
        : throw Error($"'{Key}' takes a number, not '{Text}'.");

    public int Whole => int.TryParse(Text, CultureInfo.InvariantCulture, out int whole)
        ? whole
        : throw Error($"'{Key}' takes a whole number, not '{Text}'.");

    public bool Flag => Choice("false", "true") == 1;

    /// <summary>A name for a set or a system. It will stand in tables and plots.</summary>
    public string Name => Text.Trim().Length > 0 && !Text.Any(char.IsControl)
        ? Text
        : throw Error($"'{Key}' must not be blank or hold control characters.");

    /// <summary>Where relative paths start: the recipe's folder, or the working directory for a built-in recipe.</summary>
    public string Folder => System.IO.Path.GetDirectoryName(Origin) ?? "";

    public string Path => System.IO.Path.Combine(Folder, Text);

    public string ExistingPath =>
        System.IO.Path.Exists(Path) ? Path : throw Error($"{Key}: there is no file or folder '{Path}'.");

    public RecipeValue? this[string key] => Table.GetValueOrDefault(key);

    public RecipeValue Required(string key) => this[key] ?? throw Error($"this {Key} needs the key '{key}'.");

    public int Choice(params string[] choices) => Array.IndexOf(choices, Text) is var index and >= 0
        ? index
        : throw Error($"'{Key}' takes one of {string.Join(", ", choices)}, not '{Text}'.{Spelling.Suggest(Text, choices)}");

    public void AllowOnly(params IReadOnlyCollection<string> keys)
    {
        foreach (var (key, value) in Table)
        {
            if (!keys.Contains(key))
            {
                throw value.Error(
                    $"there is no key '{key}' here.{Spelling.Suggest(key, keys)} The keys are: {string.Join(", ", keys)}.");
            }
        }
    }

    /// <summary>This table with the entries of <paramref name="later"/> in place of its own. Inner tables merge too.</summary>
    public RecipeValue OverriddenBy(RecipeValue later)
    {
        OrderedDictionary<string, RecipeValue> merged = new(Table);
        foreach (var (key, value) in later.Table)
        {
            merged[key] = merged.GetValueOrDefault(key) is { Content: OrderedDictionary<string, RecipeValue> } inner
                ? inner.OverriddenBy(value)
                : value;
        }

        return later with { Content = merged };
    }

    /// <summary>This table with one entry set.</summary>
    public RecipeValue With(string key, RecipeValue value) =>
        this with { Content = new OrderedDictionary<string, RecipeValue>(Table) { [key] = value with { Key = key } } };

    public bool Mentions(string text) => Content switch
    {
        string own => own.Contains(text, StringComparison.Ordinal),
        List<RecipeValue> items => items.Any(item => item.Mentions(text)),
        _ => Table.Values.Any(value => value.Mentions(text)),
    };

    public RecipeValue Replacing(string placeholder, string text) => this with
    {
        Content = Content switch
        {
            string own => own.Replace(placeholder, text, StringComparison.Ordinal),
            List<RecipeValue> items => items.ConvertAll(item => item.Replacing(placeholder, text)),
            _ => new OrderedDictionary<string, RecipeValue>(
                Table.Select(entry => KeyValuePair.Create(entry.Key, entry.Value.Replacing(placeholder, text)))),
        },
    };

    /// <summary>Runs a check that knows nothing of recipes, and gives its complaint this value's place.</summary>
    public T Checked<T>(Func<T> check)
    {
        try
        {
            return check();
        }
        catch (AsrException failure) when ((failure as InputException)?.Path != Origin)
        {
            throw Error(failure.Message);
        }
    }

    public void Check(Action check) => Checked(() =>
    {
        check();
        return true;
    });

    public InputException Error(string problem) => new(Origin, problem, Line);
}
