using System.Collections;

namespace AsrEngine.Data.Corpora;

/// <summary>Utterances in order of id. Their audio is read only when it is needed.</summary>
public sealed class Corpus : IReadOnlyList<Utterance>
{
    // Pooling holds a whole group in memory, so a long-winded speaker is cut into several.
    private const int LargestGroup = 200;

    private readonly Utterance[] _utterances;

    /// <summary>Gathers utterances, given in any order, under a name for use in messages.</summary>
    /// <exception cref="AsrException">Two utterances have the same id.</exception>
    public Corpus(string name, IEnumerable<Utterance> utterances)
    {
        Name = name;
        _utterances = [.. utterances.OrderBy(utterance => utterance.Id, StringComparer.Ordinal)];
        foreach (var (first, second) in _utterances.Zip(_utterances.Skip(1)))
        {
            if (first.Id == second.Id)
            {
                throw new InputException(
                    name, $"{first.Source.Origin} and {second.Source.Origin} have the same id '{first.Id}'. Rename one.");
            }
        }
    }

    /// <summary>The name used in messages: a path, as a rule.</summary>
    public string Name { get; }

    /// <summary>Whether it is all features that were made elsewhere, with no audio.</summary>
    public bool IsReadyMade => _utterances.All(utterance => utterance.Source is FeatureSource);

    /// <inheritdoc/>
    public int Count => _utterances.Length;

    /// <inheritdoc/>
    public Utterance this[int index] => _utterances[index];

    /// <inheritdoc/>
    public IEnumerator<Utterance> GetEnumerator() => ((IEnumerable<Utterance>)_utterances).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The units of work: each speaker's utterances in order of id when pooling, else single utterances.</summary>
    internal IReadOnlyList<Utterance[]> Groups(bool poolSpeakers) =>
    [
        .. _utterances
            .GroupBy(utterance => poolSpeakers && utterance.Speaker is { } speaker ? (speaker, "") : ("", utterance.Id))
            .SelectMany(group => group.Chunk(LargestGroup)),
    ];
}
