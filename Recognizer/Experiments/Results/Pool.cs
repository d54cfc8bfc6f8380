using System.Globalization;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Results;

/// <summary>Sets whose errors and words are added up into one figure.</summary>
internal sealed record Pool(string Name, IReadOnlyList<SpeechSet> Sets)
{
    /// <summary>Its name as it stands in a sentence.</summary>
    public string Phrase => Name switch { "noisy" => "the noisy sets", "all" => "all the sets", _ => Name };

    /// <summary>A pool for each group, then <paramref name="own"/> or else one that sums up. The last is the headline.</summary>
    public static Pool[] Columns(IReadOnlyList<SpeechSet> sets, IReadOnlyList<Pool> own)
    {
        Pool[] groups = By(sets, set => set.Label.Group);
        Pool[] seenAndUnseen = [.. groups.Where(group => group.Name is "A" or "B")];
        Pool[] noisy = [.. groups.Where(group => group.Sets.Any(set => set.Label.Snr is not null))];
        Pool Joined(string name, Pool[] parts) => new(name, [.. parts.SelectMany(part => part.Sets)]);

        return own.Count > 0 ? [.. groups.Where(group => own.All(pool => pool.Name != group.Name)), .. own]
            : seenAndUnseen.Length == 2 ? [.. groups, Joined("A+B", seenAndUnseen)]
            : noisy.Length > 1 ? [.. groups, Joined("noisy", noisy)]
            : noisy.Length == 1 ? [.. groups.Except(noisy), .. noisy]
            : groups.Length > 1 ? [.. groups, Joined("all", groups)]
            : groups;
    }

    public static Pool[] By(IEnumerable<SpeechSet> sets, Func<SpeechSet, string> name) =>
        [.. sets.GroupBy(name).Select(group => new Pool(group.Key, [.. group]))];

    /// <summary>From the highest SNR to the lowest.</summary>
    public Pool[] BySnr() => By(
        Sets.Where(set => set.Label.Snr is not null).OrderByDescending(set => set.Label.Snr),
        set => string.Create(CultureInfo.InvariantCulture, $"{set.Label.Snr} dB"));
}
