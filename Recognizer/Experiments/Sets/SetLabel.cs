using System.Globalization;
using System.Text.RegularExpressions;

namespace AsrEngine.Experiments.Sets;

/// <summary>Where a set goes in the tables. No system ever sees it.</summary>
/// <param name="Group">The column in which the set is pooled with others.</param>
/// <param name="Noise">The name of its noise, if it has just one.</param>
/// <param name="Snr">Its SNR in dB, if it has just one.</param>
internal sealed partial record SetLabel(string Group, string? Noise = null, double? Snr = null)
{
    /// <summary>Reads names such as test-A-coffee-shop-10, test-car--5 and test-clean.</summary>
    public static SetLabel FromName(string name)
    {
        GroupCollection parts = Pattern().Match(name).Groups;
        if (!parts["snr"].Success)
        {
            return new(parts["plain"].Value);
        }

        string noise = parts["noise"].Value;
        double snr = double.Parse(parts["snr"].Value, CultureInfo.InvariantCulture);
        return new(parts["group"].Success ? parts["group"].Value : noise, noise, snr);
    }

    [GeneratedRegex(@"^((test|dev)-)?(((?<group>[A-Z])-)?(?<noise>.+?)-(?<snr>-?[0-9]{1,2}(\.[0-9]+)?)|(?<plain>.*))$")]
    private static partial Regex Pattern();
}
