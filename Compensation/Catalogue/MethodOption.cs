using System.Globalization;
using System.Text;

namespace AsrEngine.Compensation.Catalogue;

/// <summary>An option of a method, as in <c>name=value</c>.</summary>
public abstract class MethodOption
{
    private protected MethodOption(string name, string description, string defaultText, string accepted) =>
        (Name, Description, DefaultText, Accepted) = (name, description, defaultText, accepted);

    /// <summary>Its name in a chain.</summary>
    public string Name { get; }

    /// <summary>One line on what it does.</summary>
    public string Description { get; }

    /// <summary>The default, as it would be written.</summary>
    public string DefaultText { get; }

    /// <summary>The values that it takes, in words.</summary>
    public string Accepted { get; }

    /// <summary>Whether training fixes it, so that decoding may not change it.</summary>
    public bool IsFitted { get; private protected init; }

    /// <summary>What a stored chain that does not name it means, if that is not the default.</summary>
    internal string? FormerText { get; private protected init; }

    /// <summary>A whole number within a range.</summary>
    public static MethodOption<int> Whole(string name, int byDefault, int least, int most, string description) =>
        new(name, description, byDefault, FormattableString.Invariant($"a whole number from {least} to {most}"),
            value => value.ToString(CultureInfo.InvariantCulture),
            text => (int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most, value));

    /// <summary>A number within a range.</summary>
    public static MethodOption<double> Number(string name, double byDefault, double least, double most, string description) =>
        new(name, description, byDefault, FormattableString.Invariant($"a number from {least} to {most}"),
            value => value.ToString("0.#################", CultureInfo.InvariantCulture),
            text => (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && value >= least && value <= most, value));

    /// <summary>True or false.</summary>
    public static MethodOption<bool> Flag(string name, bool byDefault, string description) =>
        new(name, description, byDefault, "true or false",
            value => value ? "true" : "false", text => (text is "true" or "false", text == "true"));

    /// <summary>One of an enum's values, written in lower case with hyphens: <c>MmseMap</c> is <c>mmse-map</c>.</summary>
    public static MethodOption<T> Choice<T>(string name, T byDefault, string description)
        where T : struct, Enum
    {
        T[] values = Enum.GetValues<T>();
        string[] names = Array.ConvertAll(Enum.GetNames<T>(), Hyphenate);
        return new(name, description, byDefault, string.Join(", ", names),
            value => names[Array.IndexOf(values, value)],
            text => Array.IndexOf(names, text) is var index and >= 0 ? (true, values[index]) : (false, byDefault));
    }

    /// <summary>Any text without '+' or ',', such as a path.</summary>
    public static MethodOption<string> Text(string name, string byDefault, string description) =>
        new(name, description, byDefault, "text", value => value, text => (true, text));

    /// <summary>The one way to write a value, or null if the option does not take it.</summary>
    internal abstract string? Normalize(string text);

    internal static string Hyphenate(string pascalCase)
    {
        StringBuilder text = new();
        foreach (char letter in pascalCase)
        {
            text.Append(char.IsUpper(letter) && text.Length > 0 ? "-" : "").Append(char.ToLowerInvariant(letter));
        }

        return text.ToString();
    }
}

/// <summary>An option whose values have a type. Make one with the static methods of <see cref="MethodOption"/>.</summary>
public sealed class MethodOption<T> : MethodOption
{
    private readonly Func<T, string> _format;
    private readonly Func<string, (bool IsValid, T Value)> _parse;

    internal MethodOption(
        string name, string description, T byDefault, string accepted, Func<T, string> format, Func<string, (bool, T)> parse)
        : base(name, description, format(byDefault), accepted) => (_format, _parse) = (format, parse);

    /// <summary>The same option, marked as one that training fixes.</summary>
    public MethodOption<T> Fitted() => Copy(Parse(DefaultText), isFitted: true, FormerText);

    /// <summary>The same option, with the value that models stored before it existed must keep.</summary>
    public MethodOption<T> Formerly(T value) => Copy(Parse(DefaultText), IsFitted, _format(value));

    /// <summary>The same option with another default, for a method that borrows it.</summary>
    internal MethodOption<T> WithDefault(T byDefault) => Copy(byDefault, IsFitted, FormerText);

    internal T Parse(string text) => _parse(text).Value;

    internal override string? Normalize(string text) => _parse(text) is (true, var value) ? _format(value) : null;

    private MethodOption<T> Copy(T byDefault, bool isFitted, string? formerText) =>
        new(Name, Description, byDefault, Accepted, _format, _parse) { IsFitted = isFitted, FormerText = formerText };
}
