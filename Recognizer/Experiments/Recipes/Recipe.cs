using AsrEngine.Data;
using AsrEngine.Data.Files;

namespace AsrEngine.Experiments.Recipes;

/// <summary>An experiment, written in TOML: the speech, the noises, and the systems to compare. Immutable.</summary>
public sealed class Recipe
{
    private const string Extension = ".toml";

    private Recipe(string text, string origin)
    {
        (Text, Root) = (text, TomlTree.Parse(text, origin));
        Root.AllowOnly(
            "title", "description", "corpus", "seed", "test", "dev", "folds", "every", "baseline", "pools",
            "set", "mix", "defaults", "system");
        Title = Root["title"]?.Name ?? Path.GetFileNameWithoutExtension(origin);
        Description = Root["description"]?.Text.Trim();
    }

    /// <summary>The names of the recipes that come with AsrEngine.</summary>
    public static IReadOnlyList<string> BuiltInNames { get; } =
    [
        .. Resources.Names.Where(name => name.EndsWith(Extension, StringComparison.Ordinal))
            .Select(name => name[..^Extension.Length]).Order(StringComparer.Ordinal),
    ];

    /// <summary>The heading of the report.</summary>
    public string Title { get; }

    /// <summary>A paragraph on what the experiment is for, if the recipe has one.</summary>
    public string? Description { get; }

    /// <summary>The recipe as it was written.</summary>
    public string Text { get; }

    internal RecipeValue Root { get; }

    internal int Seed => Root["seed"]?.Whole ?? 1;

    /// <summary>Reads a TOML file or, where there is no such file, takes a built-in recipe by name.</summary>
    /// <exception cref="AsrException">There is no such recipe, or it is not valid TOML.</exception>
    public static Recipe Load(string pathOrName)
    {
        if (File.Exists(pathOrName))
        {
            return new(TextFile.Read(pathOrName), pathOrName);
        }

        return BuiltInNames.Contains(pathOrName)
            ? BuiltIn(pathOrName)
            : throw new InputException(
                pathOrName,
                $"no such file or built-in recipe.{Spelling.Suggest(pathOrName, BuiltInNames)} "
                + $"Built in: {string.Join(", ", BuiltInNames)}.");
    }

    /// <summary>Reads a recipe from text. Its relative paths start from the working directory.</summary>
    /// <exception cref="AsrException">It is not valid TOML.</exception>
    public static Recipe Parse(string text) => new(text, "recipe");

    internal static Recipe BuiltIn(string name) => new(Resources.Text(name + Extension), name);
}
