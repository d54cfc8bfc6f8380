using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Experiments.Recipes;

/// <summary>
/// The values that a recipe, a configuration or the command line gives to a record of options. Each property is a key, in lower
/// case with hyphens, so a new option of the engine can be set and swept with no change here.
/// </summary>
internal sealed class Overrides<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicProperties)] T>
{
    private static readonly (string Key, PropertyInfo Property)[] Properties =
    [
        .. typeof(T).GetProperties().Where(property => property.SetMethod?.IsPublic == true && ValueType(property).IsValueType)
            .Select(property =>
                (property.Name == "LanguageWeight" ? "lm-weight" : MethodOption.Hyphenate(property.Name), property)),
    ];

    private readonly List<(string Text, PropertyInfo Property, object Value)> _given = [];

    /// <summary>Takes the entries of a table that are options of <typeparamref name="T"/>.</summary>
    public Overrides(RecipeValue? table)
    {
        foreach (var (key, property) in Properties)
        {
            if (table?[key] is { } value)
            {
                _given.Add(($"{key}={value.Text}", property, Convert(value, ValueType(property))));
            }
        }
    }

    public static IReadOnlyList<string> Keys { get; } = [.. Properties.Select(each => each.Key)];

    public bool IsEmpty => _given.Count == 0;

    /// <summary>Sets the values in <paramref name="copy"/>, which no one else may hold, and returns it.</summary>
    public T ApplyTo(T copy)
    {
        _given.ForEach(each => each.Property.SetValue(copy, each.Value));
        return copy;
    }

    /// <summary>Takes values that have their types already.</summary>
    public static Overrides<T> Of(Func<string, object?> valueOf)
    {
        Overrides<T> overrides = new(table: null);
        overrides._given.AddRange(
            from each in Properties
            let value = valueOf(each.Key)
            where value is not null
            select ($"{each.Key}={value}", each.Property, value));
        return overrides;
    }

    public override string ToString() => string.Join(", ", _given.Select(each => each.Text));

    private static Type ValueType(PropertyInfo property) =>
        Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    private static string Choose(RecipeValue value, string[] names) =>
        names[value.Choice(Array.ConvertAll(names, MethodOption.Hyphenate))];

    private static object Convert(RecipeValue value, Type type) =>
        type.IsEnum ? Enum.Parse(type, Choose(value, Enum.GetNames(type)))
        : type == typeof(bool) ? value.Flag
        : type == typeof(int) ? value.Whole
        : System.Convert.ChangeType(value.Number, type, System.Globalization.CultureInfo.InvariantCulture);
}
