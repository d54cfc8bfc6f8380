using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Data.Transcripts;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Running;

/// <summary>The bytes of a model file, and the CPU seconds that it took to train.</summary>
internal sealed record StoredModel(byte[] File, double CpuSeconds)
{
    public SpeechModel Model => field ??= new(ModelFile.Read(new MemoryStream(File), "the model"));
}

/// <summary>Trains and decodes, each thing once: it looks first in its own memory and then in the cache.</summary>
internal sealed class Workshop(
    WorkCache cache, WorkOptions work, IProgress<WorkProgress>? progress, CancellationToken cancellation)
{
    private readonly Dictionary<string, Lazy<StoredModel>> _models = [];
    private readonly Dictionary<string, SpeechRecognizer> _recognizers = [];
    private readonly Dictionary<string, Decoded> _decoded = [];
    private readonly Dictionary<SpeechSet, LoadedSet> _loaded = [];

    public WorkCache Cache => cache;

    public ILogger Log => work.Logger;

    public IProgress<WorkProgress>? Progress => progress;

    public CancellationToken Cancellation => cancellation;

    /// <summary>A training that fails is remembered too, so the systems that share it do not each try again.</summary>
    public StoredModel Train(TrainedModel plan, string system)
    {
        static StoredModel Read(BinaryReader entry) => new(entry.ReadBytes(entry.ReadInt32()), entry.ReadDouble());

        _models.TryAdd(plan.Key, new(() => cache.Get("models", plan.Key, entry => Train(plan, system, entry), Read)));
        return _models[plan.Key].Value;
    }

    public SpeechModel Model(ModelPlan plan, string system) =>
        plan is GivenModel given ? given.Model : Train((TrainedModel)plan, system).Model;

    public SpeechRecognizer Recognizer(RecognizerPlan plan, string system)
    {
        if (!_recognizers.TryGetValue(plan.Key, out SpeechRecognizer? recognizer))
        {
            SpeechModel model = Model(plan.Model, system);
            _recognizers[plan.Key] = recognizer = new(model, plan.Options with
            {
                Grammar = plan.Grammar?.Loaded.Value,
                Search = plan.Search.ApplyTo(model.SearchFor(plan.Grammar?.Loaded.Value) with { }),
                Logger = new SystemLog(Log, system),
            });
        }

        return recognizer;
    }

    public Decoded Decode(Candidate candidate, SpeechSet set, string system)
    {
        RecognizerPlan? plan = (candidate as RecognizerPlan)?.For(set);
        string? path = candidate is ForeignHypotheses foreign ? foreign.PathFor(set) : null;
        string key = plan is null ? Fingerprint.Of(path, set.Key) : Fingerprint.Of(plan.Key, plan.Input(set).Key);
        if (!_decoded.TryGetValue(key, out Decoded? decoded))
        {
            _decoded[key] = decoded = plan is null
                ? Import(path!, set.Corpus)
                : cache.Get("hypotheses", key, entry => Recognize(plan, set, system).Write(entry), Decoded.Read);
        }

        return decoded;
    }

    private static Decoded Import(string path, Corpus corpus)
    {
        TranscriptIndex index = new(TranscriptFile.Read(path).ByRecording().Transcripts);
        string[] missing = [.. corpus.Select(utterance => utterance.Id).Where(id => index.Find(id) is null)];
        return missing.Length == corpus.Count && corpus.Count > 0
            ? throw new InputException(path, $"has none of the ids of {corpus.Name}, such as '{corpus[0].Id}'.")
            : new(
                [.. corpus.Select(each => new Outcome(each.Id, each.Words!, index.Find(each.Id)?.Words ?? []))],
                AudioSeconds: double.NaN,
                CpuSeconds: double.NaN,
                missing.Length == 0 ? [] : [$"{path} has no hypothesis for {Listing.Some(missing)}. They count as deleted."]);
    }

    private void Train(TrainedModel plan, string system, BinaryWriter entry)
    {
        SpeechModel? start = plan.From is null ? null : Model(plan.From, system);
        Log.LogInformation("Training {System} on {Set}.", system, plan.Speech.Name);
        Corpus speech = Load(plan.Speech).Corpus;
        TrainingOptions options = plan.Options with
        {
            From = start,
            Noisy = plan.Noisy is null ? null : Load(plan.Noisy).Corpus,
            FrontEnd = plan.FrontEndChanges.IsEmpty ? null : plan.FrontEndChanges.ApplyTo(DefaultFrontEnd.For(speech)),
            Logger = new SystemLog(Log, system),
        };
        var (model, cpuSeconds) = CpuTime.Of(() => SpeechTrainer.Train(speech, options, progress, cancellation));
        using MemoryStream file = new();
        model.Save(file);
        entry.Write((int)file.Length);
        entry.Write(file.ToArray());
        entry.Write(cpuSeconds);
    }

    private Decoded Recognize(RecognizerPlan plan, SpeechSet set, string system)
    {
        SpeechRecognizer recognizer = Recognizer(plan, system);
        LoadedSet loaded = Load(plan.Input(set));
        Log.LogDebug("Decoding {Set} with {System}.", set.Name, system);
        Corpus unlabelled = new("the test set", loaded.Corpus.Select(utterance => utterance with { Words = null }));
        var (results, cpuSeconds) = CpuTime.Of(() => recognizer.Recognize(unlabelled, cancellation: cancellation));
        string[] problems = [.. results.Select(each => each.Error).OfType<string>()];
        IEnumerable<Outcome> outcomes = loaded.Corpus.Zip(results, (said, each) =>
            new Outcome(said.Id, said.Words!, [.. each.Words.Select(word => word.Text)])
            {
                Rejected = [.. each.RejectedWords.Select(word => word.Text)],
            });
        return problems.Length == results.Count && results.Count > 0
            ? throw new AsrException(problems[0])
            : new([.. outcomes], loaded.Seconds, cpuSeconds, problems)
            {
                Fillers = [.. recognizer.Model.Lexicon.Fillers.Select(entry => entry.Word)],
            };
    }

    /// <summary>Two are kept: clean and noisy speech in training, or a test set and another program's features of it.</summary>
    private LoadedSet Load(SpeechSet set)
    {
        if (!_loaded.TryGetValue(set, out LoadedSet? loaded))
        {
            if (_loaded.Count == 2)
            {
                _loaded.Clear();
            }

            _loaded[set] = loaded = new(set.Corpus, work.Threads, cancellation);
        }

        return loaded;
    }
}
