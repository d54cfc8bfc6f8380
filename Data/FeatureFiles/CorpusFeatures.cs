using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Htk;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>One run of a corpus through a front end and into files. With no front end, ready-made features are copied.</summary>
internal sealed class CorpusFeatures(Corpus corpus, FeatureExtractor? extractor, FeatureFileOptions options)
{
    private readonly List<AsrException> _failures = [];

    public IReadOnlyList<AsrException> Write(string path, IProgress<int>? progress, CancellationToken cancellation)
    {
        FeatureFormat format = options.Format ?? FeatureWriter.FormatFor(path);
        string? obstacle = corpus.Count == 0 ? $"{corpus.Name} has no utterances."
            : options.Compress && format != FeatureFormat.Htk ? "Only HTK files can be compressed."
            : extractor is null && !corpus.IsReadyMade ? $"{corpus.Name} holds audio. Give a front end for it."
            : null;
        if (obstacle is not null)
        {
            throw new AsrException(obstacle);
        }

        bool single = corpus.Count == 1 && !Directory.Exists(path);
        (HtkKind kind, double frameSeconds) = Describe();
        FeatureWriter writer = new(format, kind.With('C', options.Compress).With('K', options.Compress), frameSeconds);
        writer.Claim(path, corpus.Select(utterance => utterance.Id), single);
        writer.Write(path, Frames(progress, cancellation), single);
        return _failures;
    }

    /// <summary>Only plain features, and those less their mean, have a name in HTK.</summary>
    private (HtkKind Kind, double FrameSeconds) Describe()
    {
        if (extractor is null)
        {
            return FeatureFile.HeaderOf(corpus[0].Source.Origin) is { } header
                ? (header.Kind, header.Period / HtkHeader.TicksPerSecond)
                : (HtkKind.User, new FrontEndOptions().FrameSeconds);
        }

        HtkKind plain = HtkFrontEnd.KindOf(extractor.Options);
        HtkKind kind = extractor.OnlySubtractsMean ? plain.With('Z') : extractor.Stages.Count == 0 ? plain : HtkKind.User;
        return (kind, extractor.Options.FrameSeconds);
    }

    /// <summary>Works on a few groups at a time, so that memory does not grow with the corpus.</summary>
    private IEnumerable<(string, FrameMatrix)> Frames(IProgress<int>? progress, CancellationToken cancellation)
    {
        int done = 0;
        foreach (Utterance[][] batch in corpus.Groups(extractor?.PoolsSpeaker ?? false).Chunk(8 * Math.Max(options.Threads, 1)))
        {
            foreach (var (made, failed) in Workers.Map(batch, options.Threads, Attempt, cancellation))
            {
                _failures.AddRange(failed);
                foreach (UtteranceFeatures features in made)
                {
                    yield return (features.Id, features.Vectors);
                }
            }

            progress?.Report(done += batch.Sum(group => group.Length));
        }

        if (_failures.Count == corpus.Count)
        {
            throw _failures[0];
        }
    }

    private (IReadOnlyList<UtteranceFeatures> Made, List<AsrException> Failed) Attempt(Utterance[] group)
    {
        if (extractor is not null)
        {
            List<AsrException> failed = [];
            return (extractor.ExtractReadable(group, (_, failure) => failed.Add(failure)), failed);
        }

        try
        {
            return ([new(group[0].Id, ((FeatureSource)group[0].Source).Read())], []);
        }
        catch (InputException failure)
        {
            return ([], [failure]);
        }
    }
}
