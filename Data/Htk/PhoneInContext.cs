using AsrEngine.Data.Lexicons;

namespace AsrEngine.Data.Htk;

/// <summary>An HMM's name in HTK's notation, "left-phone+right", where either context may be missing.</summary>
internal readonly record struct PhoneInContext(string? Left, string Phone, string? Right)
{
    public static PhoneInContext Parse(string name)
    {
        if (Silence.IsNoiseWord(name))
        {
            return new(null, name, null);
        }

        (string? left, string rest) = name.Split('-', 2) is [[_, ..] before, [_, ..] after] ? (before, after) : (null, name);
        return rest.Split('+', 2) is [[_, ..] phone, [_, ..] right] ? new(left, phone, right) : new(left, rest, null);
    }

    /// <summary>This, and then the forms with less context.</summary>
    public PhoneInContext[] Fallbacks() => [this, this with { Right = null }, this with { Left = null }, new(null, Phone, null)];

    public override string ToString() => (Left is null ? "" : Left + "-") + Phone + (Right is null ? "" : "+" + Right);
}
