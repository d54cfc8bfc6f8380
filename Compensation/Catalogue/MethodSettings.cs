namespace AsrEngine.Compensation.Catalogue;

/// <summary>The values that a chain gives to one method's options.</summary>
public sealed class MethodSettings
{
    internal MethodSettings(IReadOnlyDictionary<string, string> given) => Given = given;

    internal static MethodSettings Defaults { get; } = new(new Dictionary<string, string>());

    /// <summary>The options that were written out, checked and in their normal form.</summary>
    internal IReadOnlyDictionary<string, string> Given { get; }

    /// <summary>The value of an option, or its default.</summary>
    public T Get<T>(MethodOption<T> option) => option.Parse(TextOf(option));

    internal string TextOf(MethodOption option) => Given.GetValueOrDefault(option.Name, option.DefaultText);

    internal MethodSettings OverriddenBy(MethodSettings later)
    {
        Dictionary<string, string> merged = new(Given);
        foreach (var (name, value) in later.Given)
        {
            merged[name] = value;
        }

        return new(merged);
    }
}
