using AsrEngine.Data.Features;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;

namespace AsrEngine.Data.Models.Storage;

/// <summary>Everything that a model file holds.</summary>
internal sealed record ModelContents(FrontEndOptions FrontEnd, AcousticModel Hmms, Lexicon Lexicon, SearchOptions Search)
{
    private const int TokensAmongManyWords = 16_000, BeamAmongManyWords = 150;

    /// <summary>
    /// The chain it was trained with, every option spelled out so that a later change of defaults cannot alter it.
    /// </summary>
    public string Chain { get; init; } = "none";

    /// <summary>Whether a user chose <see cref="Search"/>, so that it holds for every grammar.</summary>
    public bool IsSearchChosen { get; init; }

    /// <summary>What each method fitted, by the method's name.</summary>
    public IReadOnlyDictionary<string, Section> Methods { get; init; } = new Dictionary<string, Section>();

    /// <summary>The weights of utterance verification, or null if none were fitted.</summary>
    public Section? Verifier { get; init; }

    /// <summary>What says the words that the lexicon lacks (<see cref="SpellingSection"/>), or null.</summary>
    public Section? Spelling { get; init; }

    /// <summary>Where the model came from, for messages. It is not stored.</summary>
    public string Origin { get; init; } = "the model";

    /// <summary>The search settings for a grammar, or with null for a loop over the lexicon.</summary>
    /// <remarks>Many words need more tokens. A lost path soon finds another there, so a wide beam only costs time.</remarks>
    public SearchOptions SearchFor(Grammar? grammar) => IsSearchChosen || grammar is not { IsLarge: true }
        ? Search
        : Search with
        {
            MaxActive = Math.Max(Search.MaxActive, TokensAmongManyWords),
            Beam = Math.Min(Search.Beam, BeamAmongManyWords),
        };
}
