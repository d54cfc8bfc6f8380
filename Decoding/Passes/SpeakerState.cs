using System.Collections.Immutable;

namespace AsrEngine.Decoding.Passes;

/// <summary>
/// What earlier utterances showed of a speaker and the room: at most one value of each type, such as a method's channel prior.
/// </summary>
/// <remarks>
/// Immutable, as its values must be. A stream recognises an utterance again as it grows, each time from the same state, and
/// keeps the new state only if the utterance turns out to be speech.
/// </remarks>
public sealed class SpeakerState
{
    private readonly ImmutableDictionary<Type, object?> _values;

    private SpeakerState(ImmutableDictionary<Type, object?> values) => _values = values;

    /// <summary>The state before the first utterance.</summary>
    public static SpeakerState Unknown { get; } = new([]);

    /// <summary>The value of a type, or null if there is none yet.</summary>
    public T? Find<T>()
        where T : class => (T?)_values.GetValueOrDefault(typeof(T));

    /// <summary>This state with a value in place of the one of its type. Null forgets that one.</summary>
    public SpeakerState With<T>(T? value)
        where T : class => new(_values.SetItem(typeof(T), value));
}
