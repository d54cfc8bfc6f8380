using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Search;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Benchmarks;

/// <summary>A model, some speech and a word-loop decoder, for benchmarks that look inside recognition.</summary>
internal sealed class Workbench(string modelPath, string dataPath)
{
    public ModelContents Model { get; } = ModelFile.Load(modelPath);

    public Corpus Speech { get; } = CorpusReader.Read(dataPath);

    public Decoder Decoder => field ??= new(
        SearchGraph.Create(Model.Hmms, Model.Lexicon, Grammar.WordLoop(new SpeechModel(Model).Words), Model.Search),
            Model.Search);

    public AttachedChain Attach(string? chain) =>
        new(Model, ChainRules.ForDecoding(Model, chain, MethodCatalogue.BuiltIn), NullLogger.Instance);
}
