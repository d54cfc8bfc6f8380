using AsrEngine.Data.Grammars;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Passes;

/// <summary>
/// The passes that methods ask for before the full search. Among many words, only an utterance's first pass meets the whole
/// grammar, and all others keep to the words of its lattice.
/// </summary>
/// <remarks>One for each speaker's utterances. Not thread-safe.</remarks>
internal sealed class EarlyPasses(Decoder decoder)
{
    private readonly Dictionary<string, Subgrammar?> _lattices = [];

    /// <inheritdoc cref="Decoder.Align"/>
    public Alignment? Align(Acoustics acoustics)
    {
        string id = acoustics.Features.Id;
        if (!_lattices.TryGetValue(id, out Subgrammar? lattice) && decoder.HasManyWords)
        {
            _lattices[id] = lattice = decoder.Survey(acoustics);
        }

        return (lattice is null ? decoder : decoder.Within(lattice)).Align(acoustics);
    }
}
