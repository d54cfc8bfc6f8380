using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data.Models;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;
using static AsrEngine.Compensation.Noise.GmmStart;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Trains the Gaussians for all voices, and from them those of each kind of voice. Every round hears the speech through vts:
/// as given, or under noise that is made up afresh for that round.
/// </summary>
internal sealed class RobustTrainer(FitContext context)
{
    private const int FramesPerSharedVoice = 60_000;

    // One pass is enough in training, where the transcript does the work of a first pass.
    private static readonly VtsSettings OnePass = VtsSettings.Of(MethodSettings.Defaults) with { Passes = 1 };

    private int _copies;

    private TrainingSet Given => context.Noisy is { } noisy && context.Clean is { } clean ? clean.Concat(noisy) : context.Speech;

    /// <summary>Updates the context's HMMs, and returns the Gaussians of each voice.</summary>
    public MixtureSet[] Train(int mostVoices)
    {
        AcousticModel common = context.Hmms;
        context.Search = context.Search with { WordPenalty = K("pen", common.Kind == UnitKind.Word ? 50 : 30) };
        for (int round = 0; round < K("sinat", 1); round++)
        {
            common = context.Hmms = Adapt(common, common, Given.Sample(100000).Concat(Corrupted(0, 20)));
        }

        for (int round = 0; round < K("simmi", 0); round++)
        {
            common = context.Hmms = Sharpen(common, common, Corrupted(-3, 12));
        }

        Func<TrainingSet, TrainingSet>[] groups = Groups(mostVoices);
        AcousticModel[] voices = [.. groups.Select(_ => common)];
        for (int round = 0; round < K("vclean", 1) + K("vnat", 1) && voices.Length > 0; round++)
        {
            TrainingSet speech = round < K("vclean", 1) ? Given : Given.Concat(Corrupted(0, 20));
            voices = [.. voices.Zip(groups, (voice, own) => Adapt(voice, common, own(speech)))];
        }

        for (int round = 0; round < K("vmmi", 2) && voices.Length > 0; round++)
        {
            TrainingSet speech = context.Noisy is { } noisy ? Corrupted(-3, 12).Concat(noisy) : Corrupted(-3, 12);
            voices = [.. voices.Zip(groups, (voice, own) => Sharpen(voice, common, own(speech)))];
        }

        return [.. voices.Select(voice => voice.Mixtures)];
    }

    private TrainingSet Corrupted(double lowestSnr, double highestSnr) =>
        context.Hear(RandomNoise.Corrupt(context.Speech.Corpus, context.FrontEnd.Rate, _copies++, lowestSnr, highestSnr));

    // Channels are always measured against the model for all voices, as they are in recognition before the voice is known.
    private (TrainingSet Speech, VtsCompensator Vts) Hear(TrainingSet speech, AcousticModel model, AcousticModel common)
    {
        VtsCompensator vts = new(model, context.FrontEnd, OnePass, startFrom: common);
        return (speech.AlignedBy(model, context.Lexicon, [vts]), vts);
    }

    private AcousticModel Adapt(AcousticModel model, AcousticModel common, TrainingSet speech)
    {
        var (heard, vts) = Hear(speech, model, common);
        CleanModelEstimator estimator = new(model, vts.Geometry, K("anchor", 5));
        AcousticModel adapted = heard.Estimate(estimator, "Training through the noise").Model;
        return model == common && K("keeptrans", 0) == 0 && speech.Corpus.Count > context.Speech.Corpus.Count ? adapted : model with { Mixtures = adapted.Mixtures };
    }

    private AcousticModel Sharpen(AcousticModel model, AcousticModel common, TrainingSet speech)
    {
        var (heard, vts) = Hear(speech, model, common);
        Rivals rivals = new(model, context.Lexicon, context.Search, (float)K("kappa", 0.05), (float)K("boost", 0.1));
        var (sharpened, objective) = heard.Estimate(new MmiEstimator(model, vts.Geometry, rivals), "Training against rivals");
        context.Logger.LogDebug("Log posterior of the transcripts: {Objective:F4} a frame.", objective);
        return sharpened;
    }

    // A few speakers each get a voice of their own. Many share them, as far as the speech goes round.
    private Func<TrainingSet, TrainingSet>[] Groups(int mostVoices)
    {
        string[] speakers = [.. context.Speech.Corpus.Select(utterance => utterance.Speaker).OfType<string>().Distinct()];
        int count = speakers.Length <= mostVoices ? speakers.Length : (int)Math.Min(mostVoices, context.Speech.FrameCount / K("perv", FramesPerSharedVoice));
        if (count < 2)
        {
            return [];
        }

        int[] groupOf = count == speakers.Length
            ? [.. Enumerable.Range(0, count)]
            : context.Aligned(context.Speech).Estimate(new VoiceGroups(context.Hmms, context.FrontEnd.Statics, speakers, count), "Sorting the voices");
        return
        [
            .. speakers.Zip(groupOf).GroupBy(entry => entry.Second, entry => entry.First).Select(group => group.ToHashSet())
                .Select(members => (Func<TrainingSet, TrainingSet>)(set => set.Where(utterance => members.Contains(utterance.Speaker ?? "")))),
        ];
    }
}
