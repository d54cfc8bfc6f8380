using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Lexicons;

namespace AsrEngine.Data.Models.Storage;

/// <summary>
/// The section with which a model says words beyond its lexicon: a packed dictionary, and a pruned spelling model for the rest.
/// Each part is unpacked only when a word needs it.
/// </summary>
internal static class SpellingSection
{
    public const string Name = "spelling";

    // Version 2 adds the probability of each pronunciation.
    private const int Version = 2, LargestSpellingModel = 1 << 26;

    public static Section Write(Lexicon dictionary)
    {
        Pronunciation[] entries = [.. dictionary.Pronunciations.Where(entry => !entry.IsFiller)];
        NGramModel graphones = SpellingModel.Learn(entries).Compact().Graphones;
        return SectionWriter.Create(Version, section =>
        {
            PackedDictionary.Write(section, entries);
            section.WriteBytes(Packing.Pack(NGramFile.ToBytes(graphones)));
        });
    }

    /// <summary>Null for a model that has no such section.</summary>
    public static Pronouncer? Read(ModelContents model)
    {
        if (model.Spelling is null)
        {
            return null;
        }

        SectionReader section = new(model.Origin, Name, model.Spelling, Version);
        PackedDictionary dictionary = new(section, model.Hmms.Units.Select(unit => unit.Name).ToHashSet());
        ReadOnlyMemory<byte> graphones = section.ReadBytes();
        return new(
            word => model.Lexicon.Find(word) is [_, ..] own ? own : dictionary.Find(word),
            new(() => new(NGramFile.Read(Packing.Unpack(graphones.Span, LargestSpellingModel, section), model.Origin))));
    }
}
