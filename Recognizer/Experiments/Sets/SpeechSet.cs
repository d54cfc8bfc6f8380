using System.Globalization;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Caching;

namespace AsrEngine.Experiments.Sets;

/// <summary>Where a recording of one word lies in the utterance that was joined from it, in seconds.</summary>
internal sealed record Join(string Id, string Word, double Start, double Duration);

/// <summary>A named corpus that is read or made only when it is needed, and the fingerprint of what it will hold.</summary>
internal sealed class SpeechSet(string name, Func<Corpus> load, Func<string> fingerprint)
{
    private readonly Lazy<Corpus> _corpus = new(load);
    private readonly Lazy<string> _fingerprint = new(fingerprint);

    public string Name => name;

    public SetLabel Label { get; init; } = SetLabel.FromName(name);

    /// <summary>The true word times, where the speech was joined from single words.</summary>
    public Func<IReadOnlyList<Join>>? Joins { get; init; }

    /// <summary>The speech that this set was mixed from, if it was mixed here.</summary>
    public SpeechSet? Unmixed { get; private init; }

    /// <summary>Whether the speech comes from lists that have to be checked, and not from a built-in corpus.</summary>
    public bool IsFromUser { get; private init; }

    public Corpus Corpus => _corpus.Value;

    public string Key => _fingerprint.Value;

    /// <summary>A set whose fingerprint comes from reading all its audio.</summary>
    public static SpeechSet Stored(string name, Func<Corpus> read, int threads, SetLabel? label = null)
    {
        Lazy<Corpus> corpus = new(read);
        return new(name, () => corpus.Value, () => Fingerprint.OfCorpus(corpus.Value, threads))
        {
            Label = label ?? SetLabel.FromName(name),
            IsFromUser = true,
        };
    }

    /// <summary>This speech with <paramref name="conditions"/> spread over it. Its fingerprint is known without mixing.</summary>
    public SpeechSet Mixed(string mixedName, IReadOnlyList<Condition> conditions, int seed, SetLabel? label = null) =>
        new(
            mixedName,
            () => new(mixedName, new Mixer(Corpus, conditions, seed, mixedName).Mixed),
            () => Fingerprint.Of([Key, mixedName, seed.ToString(CultureInfo.InvariantCulture), .. conditions.Select(KeyOf)]))
        {
            Label = label ?? SetLabel.FromName(mixedName),
            Unmixed = this,
            IsFromUser = IsFromUser,
        };

    /// <summary>The utterances of some of the speakers.</summary>
    public SpeechSet Speakers(string partName, Func<string?, bool> keep) =>
        new(partName, () => new(partName, Corpus.Where(each => keep(each.Speaker))), () => Fingerprint.Of(Key, partName));

    private static string KeyOf(Condition condition) => Fingerprint.Of(
        condition.Noise?.Path is { } recording ? Fingerprint.OfFile(recording) : condition.Noise?.Name,
        condition.Room?.Path is { } response ? Fingerprint.OfFile(response) : condition.Room?.Name,
        FormattableString.Invariant($"{condition.Noise?.Part} {condition.Snr}"),
        FormattableString.Invariant($"{condition.Channel?.LowHertz} {condition.Channel?.HighHertz} {condition.Channel?.Gain}"));
}
