using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using AsrEngine.Training.Tying;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Training.Hmms;

/// <summary>HMMs, the words that they can say, and search settings that suit them.</summary>
internal sealed record TrainedHmms(AcousticModel Model, Lexicon Lexicon, SearchOptions Search);

/// <summary>
/// From transcripts alone to finished HMMs: a flat start, then the right number of states (by duration, and by decision
/// trees for triphones), then mixtures grown by splitting. Small models learn from samples of the corpus, the last from all.
/// </summary>
internal sealed class HmmTrainer
{
    private const int PhoneStates = 3, RoughWordStates = 8;
    private const int FlatPasses = 5, PassesAfterSplit = 2, PassesAfterReshaping = 2, MonophonePasses = 2, MonophoneGaussians = 8;
    private const int LeastSampleFrames = 50_000, SampleFramesPerGaussian = 80, LeastSampleExamples = 20;

    private readonly TrainingSet _set;
    private readonly Lexicon _lexicon;
    private readonly HmmOptions _options;
    private readonly long _frames;
    private (int Frames, TrainingSet Set) _sample;

    private HmmTrainer(TrainingSet set, Lexicon lexicon, HmmOptions options) =>
        (_set, _lexicon, _options, _frames) = (set, lexicon, options, set.FrameCount);

    /// <exception cref="AsrException">
    /// The options or the corpus do not allow training. The message lists all that is wrong.
    /// </exception>
    public static TrainedHmms Train(TrainingSet set, Lexicon? lexicon, HmmOptions options)
    {
        options.Validate();
        UnitKind kind = options.Units ?? (lexicon is null ? UnitKind.Word : UnitKind.Triphone);
        lexicon = kind == UnitKind.Word
            ? Transcripts.WholeWords(set.Corpus)
            : lexicon ?? throw new AsrException("Phone models need a lexicon. Give one, or train whole words.")
            {
                ToolAdvice = "Use --lexicon FILE or --units word.",
            };

        int positions = options.States ?? (kind == UnitKind.Word ? RoughWordStates : PhoneStates);
        TrainingSet usable = CorpusCheck.Usable(set, lexicon, positions, options.SkipUnknownWords);
        HmmTrainer trainer = new(usable, lexicon, options);
        AcousticModel model = trainer.Train(kind, positions);
        trainer.WarnOfPoorFits(model);
        lexicon = new PronunciationCounts(model, lexicon) is { HasChoices: true } counts
            ? usable.LendingVectors().AlignedBy(model, lexicon, []).Estimate(counts, "Counting the pronunciations")
            : lexicon;
        set.Logger.LogInformation(
            "Trained {States} states and {Gaussians} Gaussians on {Utterances} utterances ({Frames} frames).",
            model.Mixtures.Count, model.Mixtures.GaussianCount, usable.Corpus.Count, trainer._frames);
        return new(model, lexicon, ModelSizes.SearchDefaults(kind));
    }

    /// <summary>More passes of Baum-Welch over a model of fixed size.</summary>
    public static AcousticModel Continue(TrainingSet set, AcousticModel model, Lexicon lexicon, int passes, HmmOptions options)
    {
        set = set.LendingVectors();
        for (int pass = 0; pass < passes; pass++)
        {
            model = set.AlignedBy(model, lexicon, []).Estimate(new BaumWelch(model, options, set.Logger), "Training the HMMs");
        }

        return model;
    }

    private AcousticModel Train(UnitKind kind, int positions)
    {
        FlatStart start = new(kind == UnitKind.Word ? kind : UnitKind.Monophone, _lexicon, positions, _options);
        AcousticModel model = Improve(_set.Sample(LeastSampleFrames).Estimate(start, "Making a flat start"), FlatPasses);
        if (_options.States is null)
        {
            UnitLengths lengths = new(model, _options.DurationScale);
            model = SampleFor(model).LendingVectors().AlignedBy(model, _lexicon, []).Estimate(lengths, "Measuring durations");
            model = Improve(model, PassesAfterReshaping);
        }

        if (kind == UnitKind.Triphone)
        {
            // The trees are only as good as the alignment that they grow from, so the monophones are trained well.
            model = Improve(Grow(model, MonophoneGaussians), MonophonePasses);
            Triphones tying = new(model, _options.TiedStates ?? ModelSizes.TiedStates(_frames), _options.VarianceFloor);
            model = _set.LendingVectors().AlignedBy(model, _lexicon, []).Estimate(tying, "Tying the triphones");
            model = Improve(model, PassesAfterReshaping);
        }

        int finalPasses = _options.FinalPasses ?? ModelSizes.FinalPasses(kind);
        return Continue(_set, Grow(model, int.MaxValue), _lexicon, finalPasses, _options);
    }

    private void WarnOfPoorFits(AcousticModel model)
    {
        double[] Measure(TrainingUtterance utterance) => utterance.Alignment is { } alignment
            && TranscriptFit.Of(utterance.Acoustics!.Scorer, model.Mixtures.Count, alignment) is var (misfit, frame)
            ? [misfit, frame]
            : [0, 0];
        double[][] fits = _set.LendingVectors().AlignedBy(model, _lexicon, [])
            .Estimate(new UtteranceMeasure(_set.Corpus, 2, Measure), "Checking the transcripts");
        (string, TranscriptFit)[] all =
            [.. _set.Corpus.Zip(fits, (each, fit) => (each.Id, new TranscriptFit(fit[0], (int)fit[1])))];
        if (TranscriptFit.Report(all, _set.FrameSeconds) is var (message, worst))
        {
            _set.Run.WarnOnce($"{_set.Corpus.Name}: {message}", worst);
        }
    }

    /// <summary>Doubles the mixtures, with some passes after each split, until all have their size or reach the limit.</summary>
    private AcousticModel Grow(AcousticModel model, int limit)
    {
        int[] sizes = ModelSizes.Gaussians(model, _frames, _options.Gaussians, _options.MixtureScale);
        int doublings = (int)Math.Ceiling(Math.Log2(Math.Min(limit, sizes.Max())));

        // Silence ends up with the largest mixtures, so it keeps one doubling ahead of speech.
        for (int step = Math.Min(2, doublings); step > 0 && step <= doublings; step++)
        {
            bool[] isFiller = model.FillerStates();
            int largest = 1 << step;
            int SizeOf(int state) => Math.Min(sizes[state], isFiller[state] || step == doublings ? largest : largest / 2);
            model = Improve(model with { Mixtures = MixtureGrowth.Split(model.Mixtures, SizeOf) }, PassesAfterSplit);
        }

        return model;
    }

    private AcousticModel Improve(AcousticModel model, int passes) =>
        Continue(SampleFor(model), model, _lexicon, passes, _options);

    /// <summary>Enough frames for the model's size, and enough examples of even its rarest unit.</summary>
    private TrainingSet SampleFor(AcousticModel model)
    {
        int frames = Math.Max(LeastSampleFrames, SampleFramesPerGaussian * model.Mixtures.GaussianCount);
        if (frames != _sample.Frames)
        {
            _sample = (frames, _set.Sample(frames, UnitsOf, LeastSampleExamples));
        }

        return _sample.Set;
    }

    private IEnumerable<string> UnitsOf(Utterance utterance) =>
        Transcripts.Spell(utterance, _lexicon)!.SelectMany(word => _lexicon.Variants(word)[0].Units);
}
