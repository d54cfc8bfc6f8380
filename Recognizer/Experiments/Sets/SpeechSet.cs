using System.Globalization;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Caching;
using static System.FormattableString;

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

    /// <summary>Whether it is named as a development set, which may have the noises of training.</summary>
    public bool IsForDevelopment => name == "dev" || name.StartsWith("dev-", StringComparison.Ordinal);

    public Corpus Corpus => _corpus.Value;

    public string Key => _fingerprint.Value;

    /// <summary>For each id, the fingerprint of its audio before any mixing.</summary>
    public IReadOnlyDictionary<string, string> Origins =>
        field ??= FindOrigins?.Invoke() ?? Fingerprint.OfSources(Corpus, Environment.ProcessorCount);

    /// <summary>What was done to the utterance with an id.</summary>
    public Func<string, Treatment> TreatmentOf { get; private init; } = _ => new();

    private Func<IReadOnlyDictionary<string, string>>? FindOrigins { get; init; }

    /// <summary>Who spoke, if that is known. Kaldi's lists give an utterance its own id where it is not.</summary>
    public static string? SpeakerOf(Utterance utterance) => utterance.Speaker == utterance.Id ? null : utterance.Speaker;

    /// <summary>A set whose fingerprint comes from reading all its audio.</summary>
    public static SpeechSet Stored(string name, Func<Corpus> read, int threads, SetLabel? label = null)
    {
        Lazy<Corpus> corpus = new(read);
        Lazy<Dictionary<string, string>> audio = new(() => Fingerprint.OfSources(corpus.Value, threads));
        Lazy<OriginList> listed = new(() => OriginList.Beside(corpus.Value.Name));
        return new(name, () => corpus.Value, () => Fingerprint.OfCorpus(corpus.Value, audio.Value))
        {
            Label = label ?? SetLabel.FromName(name),
            IsFromUser = true,
            FindOrigins = () => audio.Value.ToDictionary(
                each => each.Key, each => listed.Value.ById.GetValueOrDefault(each.Key).Speech ?? each.Value),
            TreatmentOf = id => listed.Value.ById.GetValueOrDefault(id).Treatment ?? new(),
        };
    }

    /// <summary>This speech with <paramref name="conditions"/> spread over it. Its fingerprint is known without mixing.</summary>
    public SpeechSet Mixed(string mixedName, IReadOnlyList<Condition> conditions, int seed, SetLabel? label = null) =>
        Mixed(mixedName, conditions, seed, new(() => new(Corpus, conditions, seed, mixedName)), label);

    /// <summary>The same, from a mixer that spreads those conditions over this speech.</summary>
    public SpeechSet Mixed(
        string mixedName, IReadOnlyList<Condition> conditions, int seed, Lazy<Mixer> mixer, SetLabel? label = null)
    {
        Lazy<Dictionary<Noise, NoiseUse>> noises =
            new(() => conditions.Select(each => each.Noise).OfType<Noise>().Distinct().ToDictionary(noise => noise, NoiseUse.Of));
        string MixedKey()
        {
            var rooms = conditions.Select(each => each.Room).OfType<Room>().Distinct()
                .ToDictionary(room => room, Fingerprint.OfRoom);
            return Fingerprint.Of(
            [
                Key, mixedName, seed.ToString(CultureInfo.InvariantCulture),
                .. conditions.SelectMany(each => new[]
                {
                    each.Noise is null ? null : noises.Value[each.Noise].Key,
                    each.Room is null ? null : rooms[each.Room],
                    Invariant($"{each.Noise?.Part} {each.Snr}"),
                    Invariant($"{each.Channel?.LowHertz} {each.Channel?.HighHertz} {each.Channel?.Gain}"),
                }),
            ]);
        }

        return new(mixedName, () => new(mixedName, mixer.Value.Mixed), MixedKey)
        {
            Label = label ?? SetLabel.FromName(mixedName),
            Unmixed = this,
            IsFromUser = IsFromUser,
            FindOrigins = () => Origins,
            TreatmentOf = id =>
            {
                var (now, before) = (mixer.Value.ConditionOf(id), TreatmentOf(id));
                return (now.Noise is null ? before : new(noises.Value[now.Noise], now.Snr)) with
                {
                    Room = now.Room?.Name ?? before.Room,
                };
            },
        };
    }

    /// <summary>Some of the utterances.</summary>
    /// <param name="partName">The name of the part. If it is this set's own, so is the label.</param>
    /// <param name="rule">Tells this choice from any other that is made of this set.</param>
    /// <param name="keep">Chooses them.</param>
    public SpeechSet Part(string partName, string rule, Func<Utterance, bool> keep) =>
        new(partName, () => new(partName, Corpus.Where(keep)), () => Fingerprint.Of(Key, partName, rule))
        {
            Label = partName == name ? Label : SetLabel.FromName(partName),
            Unmixed = Unmixed,
            IsFromUser = IsFromUser,
            FindOrigins = () => Origins,
            TreatmentOf = TreatmentOf,
        };

    /// <summary>One in every n utterances, from the first.</summary>
    public SpeechSet Every(int n)
    {
        Lazy<HashSet<string>> ids = new(() => [.. Corpus.Where((_, i) => i % n == 0).Select(each => each.Id)]);
        return n == 1 ? this : Part(name, Invariant($"every {n}"), each => ids.Value.Contains(each.Id));
    }

    /// <summary>Picks out every nth of this set's speakers, counted from 0 in order of name.</summary>
    public Func<Utterance, bool> EveryNthSpeaker(int n, int first)
    {
        Lazy<HashSet<string?>> picked = new(() =>
            [.. Corpus.Select(each => each.Speaker).Distinct().Order(StringComparer.Ordinal).Where((_, i) => i % n == first)]);
        return utterance => picked.Value.Contains(utterance.Speaker);
    }
}
