using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine;

/// <summary>A trained recognizer: front-end settings, HMMs, lexicon, and the methods fitted with them.</summary>
/// <remarks>Immutable. Share one between all threads.</remarks>
public sealed class SpeechModel
{
    internal SpeechModel(ModelContents contents) => Contents = contents;

    /// <summary>The words that it can recognise without another lexicon.</summary>
    public IReadOnlyList<string> Words => field ??= [.. Contents.Lexicon.Words.Where(word => !Contents.Lexicon.Variants(word)[0].IsFiller)];

    /// <summary>How it turns audio into features.</summary>
    public FrontEndOptions FrontEnd => Contents.FrontEnd;

    internal ModelContents Contents { get; }

    /// <summary>Reads a model file.</summary>
    /// <exception cref="InputException">The file is missing, damaged or not a model.</exception>
    public static SpeechModel Load(string path) => new(ModelFile.Load(path));

    /// <summary>Writes the model. If that fails, a file already at the path stays as it was.</summary>
    /// <exception cref="AsrException">The file cannot be written.</exception>
    public void Save(string path) => ModelFile.Save(path, Contents);
}
