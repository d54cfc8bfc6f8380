using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data.Models;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Trains the Gaussians for all voices, and from them those of each kind of voice: by likelihood first, and then against rival
/// sentences. Every round hears the speech through vts, as given or under noise that is made up afresh for that round.
/// </summary>
internal sealed class RobustTrainer(FitContext context)
{
    private const int FramesPerSharedVoice = 60_000, FramesPerRound = 100_000, MostCopies = 8, RivalRounds = 3;
    private const double AnchorFrames = 5, RivalAnchorFrames = 10;

    // Recordings with less silence than this, on average, were trimmed to the speech.
    private const double LeastSilenceSeconds = 0.2;

    // The rivals are a loop over all the words, which must fit in memory state by state.
    private const int MostRivalWords = 300;

    // Few words are lost in mild noise, so the rounds against rivals hear it louder.
    private static readonly Corruption Faint = new(25, 50), Mild = new(0, 20), Harsh = new(-3, 12);

    private static readonly VtsSettings OnePass = VtsSettings.Of(MethodSettings.Defaults) with { Passes = 1, Spread = 0 };

    private readonly bool _isTrimmed = SilenceSeconds(context) < LeastSilenceSeconds;
    private int _copies;

    private delegate TrainingSet Selection(TrainingSet speech);

    // A small corpus is heard several times in a round, so that it meets enough kinds of noise.
    private int CopiesPerRound => (int)Math.Clamp(FramesPerRound / Math.Max(context.Speech.FrameCount, 1), 1, MostCopies);

    // Copies are no new speech, and a small model's smoothed variances are worth keeping, so its Gaussians resist far more.
    private double Caution => CopiesPerRound * CopiesPerRound;

    /// <summary>Updates the context's HMMs, and returns the Gaussians of each voice: none if there is only one.</summary>
    public MixtureSet[] Train(int mostVoices)
    {
        TrainingSet given = context is { Clean: { } clean, Noisy: { } noisy } ? clean.Concat(noisy) : context.Speech;
        given = _isTrimmed ? given.Concat(Corrupted(Faint)) : given;
        context.Hmms = Hush.AddTo(context.Hmms, new(context.FrontEnd, OnePass.Phase));
        context.Hmms = Adapt(context.Hmms, given.Sample(FramesPerRound).Concat(Corrupted(Mild)));

        Selection[] groups = Groups(mostVoices);
        AcousticModel[] voices = [.. groups.Select(_ => context.Hmms)];

        // A speaker is pooled, so one voice's pass has only a shard or two.
        void Round(TrainingSet speech, Func<AcousticModel, TrainingSet, AcousticModel> update) => voices = speech.Run.Map(
            [.. voices.Zip(groups, (voice, own) => (Model: voice, Speech: own(speech)))],
            voice => voice.Model with { Mixtures = update(voice.Model, voice.Speech).Mixtures });

        Round(given, Adapt);
        Round(given.Concat(Corrupted(Mild)), Adapt);
        string[] words = [.. Rivals.WordsOf(context.Speech.Corpus, context.Lexicon)];
        for (int round = 0; round < RivalRounds && words.Length <= MostRivalWords; round++)
        {
            // Each recording as given is heard in just one round, or it would be learned by heart.
            HashSet<string> due = [.. given.Corpus.Where((_, i) => i % RivalRounds == round).Select(utterance => utterance.Id)];
            TrainingSet speech = Corrupted(Harsh).Concat(given.Where(utterance => due.Contains(utterance.Id)));
            Round(speech, (voice, own) => Sharpen(voice, own, words));
        }

        context.Hmms = voices.Length == 1 ? voices[0] : context.Hmms;
        return voices.Length == 1 ? [] : Array.ConvertAll(voices, voice => voice.Mixtures);
    }

    private static double SilenceSeconds(FitContext context)
    {
        bool[] isFiller = context.Hmms.FillerStates();
        double share = context.Hmms.StateShares?.Where((_, state) => isFiller[state]).Sum() ?? 1;
        return share * context.Speech.FrameCount * context.FrontEnd.FrameSeconds / context.Speech.Corpus.Count;
    }

    // Trimmed words never show how speech rises out of a pause, so their copies are given one at each end.
    private TrainingSet Corrupted(Corruption corruption) =>
        Enumerable.Range(0, CopiesPerRound)
            .Select(_ => corruption with { AddsPauses = _isTrimmed })
            .Select(each => context.Hear(each.Apply(context.Speech.Corpus, context.FrontEnd.Rate, _copies++)))
            .Aggregate((first, second) => first.Concat(second));

    // Channels are always measured against the model for all voices, as they are in recognition before the voice is known.
    private (TrainingSet Speech, VtsCompensator Vts) Hear(TrainingSet speech, AcousticModel model)
    {
        VtsCompensator vts = new(model, context.FrontEnd, OnePass, startFrom: context.Hmms);
        return (speech.AlignedBy(model, context.Lexicon, [vts]), vts);
    }

    private AcousticModel Adapt(AcousticModel model, TrainingSet speech)
    {
        var (heard, vts) = Hear(speech, model);
        return heard.Estimate(
            new CleanModelEstimator(model, vts.Geometry, AnchorFrames * Caution), "Training through the noise").Model;
    }

    private AcousticModel Sharpen(AcousticModel model, TrainingSet speech, string[] words)
    {
        var (heard, vts) = Hear(speech, model);
        Rivals rivals = new(model, context.Lexicon, words, context.Search);
        var (sharpened, objective) = heard.Estimate(
            new MmiEstimator(model, vts.Geometry, rivals, RivalAnchorFrames * Caution), "Training against rivals");
        context.Logger.LogDebug("Log posterior of the transcripts: {Objective:F4} a frame.", objective);
        return sharpened;
    }

    // A few speakers each get a voice of their own. Many share them, as far as the speech goes round.
    private Selection[] Groups(int mostVoices)
    {
        string[] speakers = context.Aligned(context.Speech)
            .Estimate(new SpeakersHeard(context.Speech.Corpus), "Counting the voices");
        int count = speakers.Length <= mostVoices
            ? speakers.Length
            : (int)Math.Min(mostVoices, context.Speech.FrameCount / FramesPerSharedVoice);
        if (count < 2)
        {
            return [speech => speech];
        }

        int[] groupOf = count == speakers.Length
            ? [.. Enumerable.Range(0, count)]
            : context.Aligned(context.Speech)
                .Estimate(new VoiceGroups(context.Hmms, context.FrontEnd.Statics, speakers, count), "Sorting the voices");
        return
        [
            .. speakers.Zip(groupOf).GroupBy(entry => entry.Second, entry => entry.First).Select(group => group.ToHashSet())
                .Select(members => (Selection)(speech => speech.Where(utterance => members.Contains(utterance.Speaker ?? "")))),
        ];
    }
}
