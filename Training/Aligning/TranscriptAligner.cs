using System.Collections.Concurrent;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Training.Aligning;

/// <summary>Runs the multi-pass loop on training utterances, with forward-backward over the transcript as each pass.</summary>
internal sealed class TranscriptAligner(AcousticModel model, Lexicon lexicon, IReadOnlyList<Compensator> chain, TrainingRun run)
{
    private readonly ConcurrentBag<Decoder> _idleDecoders = [];
    private readonly Func<string[], StateGraph> _graphOf = run.GraphsFor(model, lexicon).WeighedBy(model);

    public bool PoolsSpeaker { get; } = chain.Any(compensator => compensator.PoolsSpeaker);

    /// <summary>Gives one speaker's utterances their acoustics, and the means to align them when asked.</summary>
    public IEnumerable<TrainingUtterance> Align(IEnumerable<TrainingUtterance> speaker)
    {
        TrainingUtterance[] utterances = [.. speaker];
        if (utterances.Length == 0)
        {
            return [];
        }

        var passes = utterances.ToDictionary(utterance => utterance.Features.Id, utterance => PassOver(utterance.Source));
        IReadOnlyList<Acoustics> compensated = MultiPass.Run(
            chain, utterances.Select(utterance => utterance.Features), model.Mixtures, acoustics => Pass(acoustics)?.Alignment);
        return utterances.Zip(MultiPass.Drain(compensated), (utterance, acoustics) =>
            new TrainingUtterance(utterance.Source, utterance.Features, () => Pass(acoustics))
            {
                Twin = utterance.Twin,
                Acoustics = acoustics,
            });

        PathPosteriors? Pass(Acoustics acoustics) => passes[acoustics.Features.Id](acoustics);
    }

    private Func<Acoustics, PathPosteriors?> PassOver(Utterance utterance)
    {
        if (utterance.Words is null)
        {
            return acoustics => ForwardBackward.Run(_graphOf(Recognize(acoustics)), acoustics.Scorer);
        }

        if (Transcripts.Spell(utterance, lexicon) is not { } words)
        {
            string unknown = Transcripts.Unknown(utterance, lexicon).First();
            return _ => Skip(utterance, $"the model has no word '{unknown}'");
        }

        return acoustics => ForwardBackward.Run(_graphOf(words), acoustics.Scorer)
            ?? Skip(utterance, "its transcript does not fit its audio, which may be too short");
    }

    private string[] Recognize(Acoustics acoustics)
    {
        if (!_idleDecoders.TryTake(out Decoder? decoder))
        {
            SearchOptions options = ModelSizes.SearchDefaults(model.Kind);
            Grammar loop = Grammar.WordLoop(lexicon.Words.Where(word => !lexicon.Variants(word)[0].IsFiller));
            decoder = new(SearchGraph.Create(model, lexicon, loop, options), options);
        }

        string[] words = [.. decoder.Decode(acoustics).Words.Select(word => word.Word)];
        _idleDecoders.Add(decoder);
        return words;
    }

    private PathPosteriors? Skip(Utterance utterance, string reason)
    {
        if (run.Skip(utterance))
        {
            run.WarnOnce($"Skipping {utterance.CopyOf ?? utterance.Id}: {reason}.");
        }

        return null;
    }
}
