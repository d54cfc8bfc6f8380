using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Compensation.Tests.ModelSpace;

/// <summary>A recognizer for <see cref="ToySpeech"/>, whose six features count as three statics and their deltas.</summary>
internal sealed class ToySystem(ModelContents model)
{
    public const int Statics = 3;

    public ToySystem(AcousticModel hmms)
        : this(new ModelContents(FrontEnd, hmms, ToySpeech.Lexicon, new() { LanguageWeight = 1 }))
    {
    }

    public static FrontEndOptions FrontEnd { get; } = new() { Cepstra = Statics, MelBands = 5, DeltaOrder = 1, Lifter = 0 };

    public ModelContents Model => model;

    public Decoder Decoder { get; } =
        new(SearchGraph.Create(model.Hmms, model.Lexicon, Grammar.WordLoop(model.Lexicon.Words), model.Search), model.Search);

    /// <summary>Trains through a chain, from nothing or from a model, and reads the result back from its file.</summary>
    public static ToySystem Train(IEnumerable<Utterance> speech, string chain, ToySystem? from = null)
    {
        using TrainingRun run = new() { Threads = 1 };
        TrainingJob job = new(new("toy", speech), Chain.Parse(chain, MethodCatalogue.BuiltIn), FrontEnd, new() { Gaussians = 1 })
        {
            From = from?.Model,
        };
        using MemoryStream file = new();
        ModelFile.Write(file, ChainTrainer.Train(job, MethodCatalogue.BuiltIn, run));
        return new(ModelFile.Read(new MemoryStream(file.ToArray()), "toy"));
    }

    public static FrameMatrix FramesOf(Utterance utterance) => new FeatureExtractor(FrontEnd).Extract(utterance).Vectors;

    /// <summary>The same utterances with each frame changed.</summary>
    public static List<Utterance> Distort(IEnumerable<Utterance> speech, Func<float[], IEnumerable<float>> change) =>
    [
        .. speech.Select(utterance => FeatureCorpus.Utterance(
            utterance.Id,
            new(ToySpeech.Width, [.. FramesOf(utterance).Values.ToArray().Chunk(ToySpeech.Width).SelectMany(change)]),
            [.. utterance.Words])),
    ];

    public static List<Utterance> Shift(IEnumerable<Utterance> speech, float[] bias) =>
        Distort(speech, frame => frame.Select((value, i) => value + bias.ElementAtOrDefault(i)));

    public AttachedChain Attach(string? chain) =>
        new(model, ChainRules.ForDecoding(model, chain, MethodCatalogue.BuiltIn), NullLogger.Instance);

    public IReadOnlyList<Acoustics> Compensate(string? chain, IReadOnlyList<Utterance> speaker) =>
        Attach(chain).Run(speaker, Decoder.Align);

    public Hypothesis[] Decode(string? chain, IReadOnlyList<Utterance> speaker) =>
        [.. Compensate(chain, speaker).Select(utterance => Decoder.Decode(utterance))];

    /// <summary>How many utterances come out wrong.</summary>
    public int Errors(string? chain, IReadOnlyList<Utterance> speaker) =>
        Decode(chain, speaker).Zip(speaker).Count(
            pair => !pair.First.Words.Select(word => word.Word).SequenceEqual(pair.Second.Words));

    /// <summary>Decodes frames that arrive a few at a time.</summary>
    public Hypothesis DecodeLive(string? chain, FrameMatrix frames)
    {
        FrameMatrix arrived = new(frames.Width);
        AttachedChain attached = Attach(chain);
        Assert.All(attached.Compensators, compensator => Assert.True(compensator.IsIncremental));
        Decoder.Begin(attached.Run([new UtteranceFeatures("live", arrived)], _ => throw new InvalidOperationException())[0]);
        while (Math.Min(7, frames.Count - arrived.Count) is var count and > 0)
        {
            frames.Rows(arrived.Count, count).CopyTo(arrived.Append(count));
            Decoder.Advance();
        }

        return Decoder.Finish();
    }
}
