using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Aligning;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Training.Estimation;

/// <summary>
/// A corpus seen through a front end, ready to be learned from. It streams: memory does not grow with the audio.
/// </summary>
/// <remarks>Immutable. Sets made from one another share their features, which are computed once.</remarks>
public sealed class TrainingSet
{
    private readonly string _name;
    private readonly Entry[] _entries;

    internal TrainingSet(Corpus corpus, FeatureExtractor frontEnd, TrainingRun run)
    {
        FeatureCache cache = new(corpus, frontEnd, run);
        Lazy<double[][]> frames = new(() => LendingVectors()
            .Estimate(new UtteranceMeasure(corpus, 1, each => [each.Features.Vectors.Count]), "Reading the audio"));
        (_name, Run) = (corpus.Name, run);
        _entries = [.. corpus.Select((utterance, i) => new Entry(utterance, cache, utterance.Id, () => (int)frames.Value[i][0]))];
    }

    private TrainingSet(string name, IEnumerable<Entry> entries, TrainingRun run) =>
        (_name, _entries, Run) = (name, [.. entries], run);

    /// <summary>The utterances.</summary>
    public Corpus Corpus => field ??= new(_name, _entries.Select(entry => entry.Source));

    /// <summary>The frames in all the utterances that can be read. The first use takes a pass.</summary>
    public long FrameCount => _entries.Sum(entry => (long)entry.Frames());

    /// <summary>Where to report warnings, such as a model that had to shrink.</summary>
    public ILogger Logger => Run.Logger;

    internal TrainingRun Run { get; }

    internal double FrameSeconds => _entries[0].Cache.FrameSeconds;

    /// <summary>Makes one pass. The result does not depend on the number of threads.</summary>
    /// <param name="estimator">What to learn.</param>
    /// <param name="task">A few words for the progress bar.</param>
    public T Estimate<T>(IEstimator<T> estimator, string task = "Estimating")
    {
        Entry[][] groups = Groups();
        Range[] shards = Sharding.Cut(groups.Length, _entries.Length);
        Pass pass = new(task, _entries.Length, shards.Length, Accumulate)
        {
            IsSample = Array.TrueForAll(_entries, entry => entry.IsSampled),
        };
        return estimator.Update(Run.Shards.Run(pass, Run));

        void Accumulate(int shard, Statistics statistics)
        {
            foreach (TrainingUtterance utterance in groups[shards[shard]].SelectMany(Load))
            {
                Run.Cancellation.ThrowIfCancellationRequested();
                estimator.Accumulate(utterance, statistics);
                utterance.Features.Vectors.GiveBack();
            }
        }
    }

    /// <summary>About so many frames of whole utterances, spread evenly. A larger sample holds every smaller one.</summary>
    public TrainingSet Sample(int frames) => Sample(frames, _ => [], 0);

    /// <summary>The utterances of both sets, each with its own twin and model. An id that is taken gains a "+".</summary>
    public TrainingSet Concat(TrainingSet other)
    {
        HashSet<string> ids = [.. _entries.Select(entry => entry.Source.Id)];
        return new($"{_name} and {other._name}", [.. _entries, .. other._entries.Select(Renamed)], Run);

        Entry Renamed(Entry entry)
        {
            string id = entry.Source.Id;
            while (!ids.Add(id))
            {
                id += "+";
            }

            return entry with { Source = entry.Source with { Id = id, CopyOf = entry.Source.CopyOf ?? entry.Source.Id } };
        }
    }

    /// <summary>Makes a stereo set: each utterance's twin is the one with its id in <paramref name="clean"/>, if any.</summary>
    /// <remarks>A twin is shifted and cut to match frame for frame. One that cannot be is left out, with a warning.</remarks>
    /// <exception cref="AsrException">No id is in both sets.</exception>
    public TrainingSet PairedWith(TrainingSet clean)
    {
        Dictionary<string, Entry> twins = clean._entries.ToDictionary(entry => entry.Source.Id);
        string[] single = [.. _entries.Select(entry => entry.Source.Id).Where(id => !twins.ContainsKey(id))];
        if (single.Length == _entries.Length)
        {
            throw new InputException(_name, $"has no id in common with {clean._name}. Give each pair of recordings the same id.");
        }

        if (single.Length > 0)
        {
            Listing ids = Listing.Some(single);
            Run.WarnOnce($"{clean._name} has no twin for {single.Length} of the recordings in {_name}: {ids}", ids);
        }

        return With(entry => entry with
        {
            Twin = twins.TryGetValue(entry.Source.Id, out Entry? twin) ? new StereoPair(twin.Read, Run).TwinOf : null,
        });
    }

    /// <summary>Makes a stereo set whose twins are computed, once each, from the utterances as this set gives them.</summary>
    /// <remarks>The new set has no model, so that later passes do not pay for aligning.</remarks>
    /// <param name="compute">Gives the twin, or null for none. Several threads call it at once.</param>
    public TrainingSet WithTwins(Func<TrainingUtterance, UtteranceFeatures?> compute)
    {
        Func<string, StoredFeatures?> twinOf = Once(utterance => compute(utterance) is { } twin ? Run.Scratch.Keep(twin) : null);
        return With(entry => entry with { Aligner = null, Twin = _ => twinOf(entry.Source.Id)?.Read() });
    }

    /// <summary>The set with other vectors, which every pass makes afresh.</summary>
    internal TrainingSet Mapped(Func<Utterance, UtteranceFeatures, FrameMatrix> map) => With(entry => entry with
    {
        Reader = () => entry.Read() is { Vectors.Count: > 0 } read ? read with { Vectors = map(entry.Source, read) } : null,
    });

    /// <summary>The set with no model and other vectors, computed once from the utterances as this set gives them.</summary>
    internal TrainingSet Kept(Func<TrainingUtterance, FrameMatrix> compute)
    {
        Func<string, StoredFeatures?> kept = Once(utterance => Run.Scratch.Keep(new(utterance.Features.Id, compute(utterance))));
        return With(entry => entry with { Aligner = null, Reader = () => kept(entry.Source.Id)?.Read() });
    }

    /// <summary>The likeliest states of each utterance of this aligned set, by id. They are found once.</summary>
    internal Func<string, Alignment?> Paths()
    {
        var kept = Once<ScratchFile.Place<Occupation>?>(
            each => each.Alignment is { } path ? Run.Scratch.Write<Occupation>(path.Likeliest()) : null);
        return id => kept(id) is { } place ? new(Run.Scratch.Read(place), 0) : null;
    }

    /// <summary>The set on fixed paths, which have the same ids and frames. No pass then aligns anything.</summary>
    internal TrainingSet Along(Func<string, Alignment?> paths) =>
        With(entry => entry with { Aligner = null, Path = () => paths(entry.Source.Id) });

    /// <summary>A set on fixed paths, as some Gaussians score it through a compensator that makes no pass.</summary>
    internal TrainingSet ScoredBy(MixtureSet gaussians, Compensator compensator) => With(entry => entry with
    {
        Scorer = features => compensator.Compensate([new(features, gaussians)], _ => null)[0],
    });

    /// <summary>A result for each utterance, by id. It waits to be asked for, so a machine pays only for its shards.</summary>
    internal Func<string, T?> Once<T>(Func<TrainingUtterance, T?> compute)
    {
        Dictionary<string, Lazy<Dictionary<string, T?>>> groupOf = [];
        foreach (Entry[] group in Groups())
        {
            Lazy<Dictionary<string, T?>> results = new(() => Load(group).ToDictionary(each => each.Source.Id, compute));
            Array.ForEach(group, entry => groupOf[entry.Source.Id] = results);
        }

        return id => groupOf[id].Value.GetValueOrDefault(id);
    }

    /// <summary>A result for each utterance that can be read, made on this machine, for what is no sum.</summary>
    internal IEnumerable<T> Map<T>(Func<TrainingUtterance, T> job, string task)
    {
        Entry[][] groups = Groups();
        int done = 0;
        return Workers.Map(groups, Run.ThreadsForPass, group =>
        {
            T[] results = [.. Load(group).Select(job)];
            Run.Report(task, Interlocked.Increment(ref done), groups.Length);
            return results;
        }, Run.Cancellation).SelectMany(results => results);
    }

    /// <summary>The frames in each utterance, by id: 0 if it cannot be read.</summary>
    internal Dictionary<string, int> FrameCounts() => _entries.ToDictionary(entry => entry.Source.Id, entry => entry.Frames());

    /// <summary>A sample that goes on until it has so many examples of each label, such as a word, or all there are.</summary>
    internal TrainingSet Sample(int frames, Func<Utterance, IEnumerable<string>> labels, int examples)
    {
        double share = (double)frames / FrameCount;
        Dictionary<string, int> counts = [];
        bool[] isChosen = new bool[_entries.Length];
        foreach (int i in Enumerable.Range(0, _entries.Length).OrderBy(Rank))
        {
            string[] own = [.. labels(_entries[i].Source)];
            isChosen[i] = Rank(i) <= share || own.Any(label => counts.GetValueOrDefault(label) < examples);
            Array.ForEach(isChosen[i] ? own : [], label => counts[label] = counts.GetValueOrDefault(label) + 1);
        }

        return new(_name, _entries.Where((_, i) => isChosen[i]).Select(entry => entry with { IsSampled = true }), Run);
    }

    /// <summary>An even share of the utterances, and at each turn the share that follows.</summary>
    internal TrainingSet Part(double share, int turn) =>
        new(_name, _entries.Where((_, i) => (Rank(i) + turn * share) % 1 < share), Run);

    /// <summary>For estimators that read only the vectors and keep none, since they are freed after each utterance.</summary>
    internal TrainingSet LendingVectors() => With(entry => entry with { IsLent = true, Twin = null });

    /// <summary>Keeps some utterances.</summary>
    internal TrainingSet Where(Func<Utterance, bool> keep) => new(_name, _entries.Where(entry => keep(entry.Source)), Run);

    /// <summary>
    /// The set as a model scores it through a chain of compensators: each utterance gains its acoustics and its alignment,
    /// to its transcript or, if it has none, to the words that a loop over the lexicon recognises.
    /// </summary>
    internal TrainingSet AlignedBy(AcousticModel model, Lexicon lexicon, IReadOnlyList<Compensator> chain)
    {
        TranscriptAligner aligner = new(model, lexicon, chain, Run);
        return With(entry => entry with { Aligner = aligner });
    }

    // Multiples of the golden ratio fill [0, 1) evenly, and fall in step with no cycle of speakers or noises.
    private static double Rank(int index) => index * 0.6180339887498949 % 1;

    private static IEnumerable<TrainingUtterance> Load(Entry[] group)
    {
        IEnumerable<TrainingUtterance> utterances =
            from entry in @group
            let features = entry.Read()
            where features is { Vectors.Count: > 0 }
            select new TrainingUtterance(entry.Source, features)
            {
                Twin = entry.Twin?.Invoke(features),
                FixedPath = entry.Path?.Invoke(),
                Acoustics = entry.Scorer?.Invoke(features),
            };
        return group[0].Aligner?.Align(utterances) ?? utterances;
    }

    private TrainingSet With(Func<Entry, Entry> change) => new(_name, _entries.Select(change), Run);

    private Entry[][] Groups() =>
    [
        .. _entries.GroupBy(entry => (entry.Cache, entry.Aligner)).SelectMany(part =>
        {
            Dictionary<string, Entry> byId = part.ToDictionary(entry => entry.Source.Id);
            return new Corpus(_name, part.Select(entry => entry.Source))
                .Groups(part.Key.Cache.PoolsSpeaker || part.Key.Aligner is { PoolsSpeaker: true })
                .Select(group => Array.ConvertAll(group, utterance => byId[utterance.Id]));
        }),
    ];

    private sealed record Entry(Utterance Source, FeatureCache Cache, string CacheId, Func<int> Frames)
    {
        public bool IsSampled { get; init; }

        public bool IsLent { get; init; }

        /// <summary>Finds the twin of the given features.</summary>
        public Func<UtteranceFeatures, UtteranceFeatures?>? Twin { get; init; }

        public TranscriptAligner? Aligner { get; init; }

        /// <summary>Gives features in place of the cache's.</summary>
        public Func<UtteranceFeatures?>? Reader { get; init; }

        public Func<Alignment?>? Path { get; init; }

        public Func<UtteranceFeatures, Acoustics>? Scorer { get; init; }

        public UtteranceFeatures? Read() =>
            Reader is not null ? Reader() : IsLent ? Cache.Find(CacheId)?.Lend() : Cache.Find(CacheId)?.Read();
    }
}
