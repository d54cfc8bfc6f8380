using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.Chains;

/// <summary>
/// Does all that a chain needs: it fits the methods in order, each seeing the speech through those before it.
/// HMMs are trained when first asked for, and again only if a later stage changes the features that they model.
/// </summary>
internal sealed class ChainTrainer : FitContext
{
    private readonly TrainingJob _job;
    private readonly TrainingRun _run;
    private readonly Dictionary<string, Section> _sections;
    private readonly List<ChainStep> _fitted = [];
    private readonly List<(FrontEndStage Stage, bool IsMatched)> _stages = [];
    private readonly List<(Corpus Corpus, FrontEndStage[] Stages, TrainingSet Set)> _sets = [];
    private TrainedHmms? _hmms;
    private ChainStep? _current;
    private bool _keepsHmms;

    private ChainTrainer(TrainingJob job, Chain chain, TrainingRun run)
    {
        (_job, _run) = (job, run);
        HasPlainHmms = !chain.Steps.Any(step => step.IsStage && step.Needs(MethodNeeds.MatchedModel));
        _sections = job.From is null ? [] : new(job.From.Methods);
        _hmms = job is { From: { } from, HmmData: not HmmData.Noisy } ? new(from.Hmms, from.Lexicon, from.Search) : null;
        _keepsHmms = _hmms is not null;
        FrontEnd = job.From?.FrontEnd
            ?? chain.Steps.Aggregate(job.FrontEnd, (options, step) => step.Method.ChooseFeatures(options, step.Settings));
    }

    public override MethodSettings Settings => _current!.Settings;

    public override FrontEndOptions FrontEnd { get; }

    public override TrainingSet Speech => Set(_job.HmmData == HmmData.Clean ? _job.Data : _job.NoisySpeech!, HmmStages);

    public override TrainingSet? Clean => _job.CleanSpeech is { } clean ? Set(clean, Stages(matchedOnly: true)) : null;

    public override TrainingSet? Noisy => _job.NoisySpeech is { } noisy ? Set(noisy, Stages(matchedOnly: false)) : null;

    public override bool IsAdapting => _job.From is not null;

    internal override AcousticModel Hmms
    {
        get => Trained.Model;
        set => _hmms = Trained with { Model = value };
    }

    internal override bool HasPlainHmms { get; }

    internal override AttachContext? Earlier =>
        _keepsHmms && _job.From!.Methods.ContainsKey(_current!.Name) ? Attach(_current) : null;

    internal override Lexicon Lexicon => Trained.Lexicon;

    internal override IReadOnlyList<Data.Mixing.Noise> Noises => _job.Surroundings.Noises;

    internal override IReadOnlyList<Data.Mixing.Room> Rooms => _job.Surroundings.Rooms;

    internal override SearchOptions Search
    {
        get => Trained.Search;
        set => _hmms = Trained with { Search = value };
    }

    internal override FeatureExtractor Extractor => new(FrontEnd, HmmStages);

    private FrontEndStage[] HmmStages => Stages(matchedOnly: _job.HmmData != HmmData.Mapped);

    private TrainedHmms Trained => _hmms ??= _job.From is { } from
        ? HmmTrainer.Train(Speech, _job.Lexicon ?? from.Lexicon, _job.Hmms with { Units = _job.Hmms.Units ?? from.Hmms.Kind })
        : HmmTrainer.Train(Speech, _job.Lexicon, _job.Hmms);

    public static ModelContents Train(TrainingJob job, MethodCatalogue catalogue, TrainingRun run)
    {
        Chain earlier = Chain.ParseStored(job.From?.Chain ?? "none", catalogue), asked = job.Chain;
        Chain chain = earlier.Extend(asked).YieldingTo(asked);
        ChainRules.Check(chain);
        ChainRules.CheckData(job.Chain, job.CleanSpeech is not null, job.NoisySpeech is not null);
        ChainRules.CheckMixing(new(job.Chain.Steps.Select(step => chain.Find(step.Name)!)), job.Surroundings);
        if (job.HmmData != HmmData.Clean && job.NoisySpeech is null)
        {
            throw new AsrException("The HMMs are to be trained on noisy or mapped speech, but no noisy speech was given.")
            {
                ToolAdvice = "Add --noisy DATA, or drop --hmm-data.",
            };
        }

        job = job.Chain.Steps.Aggregate(job, (prepared, step) => step.Method.Prepare(prepared));
        chain = earlier.Extend(job.Chain).YieldingTo(asked);
        ChainTrainer trainer = new(job, chain, run);
        ChainRules.CheckFeatures(chain, trainer.FrontEnd, job.From?.Origin ?? "The front end");
        trainer.FrontEnd.Validate();
        job.Surroundings.Load(trainer.FrontEnd.Rate);
        run.Logger.LogInformation("Training with the chain {Chain}.", chain);
        foreach (ChainStep dropped in earlier.Steps.Where(step => chain.Find(step.Name) is null))
        {
            run.Logger.LogWarning("The new model does without {Method}, to allow '{Asked}'.", dropped.Name, asked);
            trainer._sections.Remove(dropped.Name);
        }

        foreach (ChainStep step in chain.Steps)
        {
            trainer.Add(step, isNew: !step.IsSameAs(earlier.Find(step.Name)), isNamed: job.Chain.Find(step.Name) is not null);
        }

        return new(trainer.FrontEnd, trainer.Hmms, trainer.Lexicon, trainer.Trained.Search)
        {
            Chain = chain.Format(spellOutDefaults: true),
            Methods = trainer._sections,
        };
    }

    public override TrainingSet Aligned(TrainingSet speech, params Compensator[] compensators) =>
        speech.AlignedBy(
            Hmms,
            Lexicon,
            [.. _fitted.Where(step => !step.IsStage).SelectMany(step => Attach(step).Compensators), .. compensators]);

    public override void Save(int version, Action<SectionWriter> write)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(version, 1);
        _sections[_current!.Name] = SectionWriter.Create(version, write);
    }

    internal override TrainingSet Extract(Corpus speech) => new(speech, Extractor, _run);

    private void Add(ChainStep step, bool isNew, bool isNamed)
    {
        // A model's own matched stages stay as they are, since its HMMs were trained through them.
        bool isMatched = step.IsStage && step.Needs(MethodNeeds.MatchedModel);

        // What was learned of each state is void once the HMMs are trained anew.
        if (isNew || isNamed && !isMatched || step.Method.AdaptsItself && !_keepsHmms)
        {
            _current = step;
            step.Method.Fit(this);
        }

        _fitted.Add(step);
        if (step.IsStage)
        {
            _stages.AddRange(Attach(step).Stages.Select(stage => (stage, isMatched)));
            _hmms = isNew && (isMatched || _job.HmmData == HmmData.Mapped) ? null : _hmms;
            _keepsHmms &= _hmms is not null;
        }
    }

    private AttachContext Attach(ChainStep step) =>
        new(step, new(_fitted), "the model", _sections, () => Hmms, FrontEnd, _run.Logger, isLive: false);

    private FrontEndStage[] Stages(bool matchedOnly) =>
        [.. _stages.Where(entry => entry.IsMatched || !matchedOnly).Select(entry => entry.Stage)];

    private TrainingSet Set(Corpus corpus, FrontEndStage[] stages)
    {
        TrainingSet? set = _sets.Find(known => known.Corpus == corpus && known.Stages.SequenceEqual(stages)).Set;
        if (set is null)
        {
            _sets.Add((corpus, stages, set = new(corpus, new(FrontEnd, stages), _run)));
        }

        return set;
    }
}
