namespace AsrEngine.Experiments.Sets;

/// <summary>The grammar or language model that belongs to a corpus.</summary>
/// <param name="FileName">The name under which a folder of sets keeps it.</param>
/// <param name="Content">The bytes of that file.</param>
/// <param name="Load">Compiles it, which can take seconds.</param>
internal sealed record CorpusGrammar(string FileName, Func<byte[]> Content, Func<SpeechGrammar> Load)
{
    public const string Jsgf = "corpus.gram", LanguageModel = "corpus.lm.bin";

    public static CorpusGrammar Of(string fileName, string path) =>
        new(fileName, () => File.ReadAllBytes(path), () => SpeechGrammar.Load(path));

    public static CorpusGrammar? InFolder(string folder) => new[] { Jsgf, LanguageModel }
        .Where(name => File.Exists(Path.Combine(folder, name))).Select(name => Of(name, Path.Combine(folder, name)))
        .FirstOrDefault();
}
