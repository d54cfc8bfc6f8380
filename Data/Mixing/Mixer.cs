using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Data.Mixing;

/// <summary>Spreads conditions over the utterances of a corpus in equal shares. Ids, speakers and words are kept.</summary>
internal sealed class Mixer
{
    private readonly Dictionary<string, Condition> _conditions;

    /// <summary>The same <paramref name="seed"/> and <paramref name="purpose"/> give the same audio.</summary>
    public Mixer(Corpus speech, IReadOnlyList<Condition> conditions, int seed, string purpose = "")
    {
        SeededRandom order = new(seed, purpose);
        Condition[] turns = order.Shuffled(conditions);
        _conditions = order.Shuffled(speech).Index().ToDictionary(each => each.Item.Id, each => turns[each.Index % turns.Length]);
        Mixed = new(speech.Name, speech.Select(utterance =>
        {
            AudioSource source = utterance.Source as AudioSource
                ?? throw new InputException(utterance.Source.Origin, "these are features. Noise can be added only to audio.");
            return utterance with
            {
                Source = new AudioSource(source.Origin, () =>
                {
                    using AudioStream clean = source.Open();
                    return ConditionOf(utterance.Id).Apply(clean.ReadToEnd(), new(seed, purpose, utterance.Id)).Open();
                }),
            };
        }));
    }

    /// <summary>The corrupted corpus. Each utterance is mixed when it is read.</summary>
    public Corpus Mixed { get; }

    public Condition ConditionOf(string id) => _conditions[id];
}
