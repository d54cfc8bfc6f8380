using AsrEngine.Data;
using AsrEngine.Experiments.Recipes;

namespace AsrEngine.Experiments.Planning;

/// <summary>Makes a copy of a system for each combination of the values under its 'sweep' or 'tune'.</summary>
internal static class Sweeps
{
    private const int MostCombinations = 1000;

    /// <summary>A variable takes the place of {variable} wherever that is written, or else sets the key of its name.</summary>
    public static List<(RecipeValue System, string[] Settings)> Expand(
        RecipeValue system, string key, IReadOnlyList<string> systemKeys)
    {
        List<(RecipeValue System, string[] Settings)> copies = [(system, [])];
        foreach (var (variable, values) in system[key]?.Table ?? [])
        {
            string placeholder = $"{{{variable}}}";
            bool isKey = !system.Table.Any(entry => entry.Key != "name" && entry.Value.Mentions(placeholder));
            if (isKey && !systemKeys.Contains(variable))
            {
                throw values.Error($"'{variable}' is not a key of a system, and {placeholder} is written nowhere in this one."
                    + Spelling.Suggest(variable, systemKeys));
            }

            if (values.Items.Count == 0 || (long)copies.Count * values.Items.Count > MostCombinations)
            {
                throw values.Error(
                    $"'{key}' needs at least one value for each variable, and at most {MostCombinations} combinations.");
            }

            bool isInName = key == "sweep" && system["name"]?.Mentions(placeholder) == true;
            copies =
            [
                .. from copy in copies
                   from value in values.Items
                   select (
                       (isKey ? copy.System.With(variable, value) : copy.System).Replacing(placeholder, value.Text),
                       isInName ? copy.Settings : [.. copy.Settings, $"{variable}={value.Text}"]),
            ];
        }

        return copies;
    }
}
