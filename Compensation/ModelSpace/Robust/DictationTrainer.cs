using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Projection;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>What robust trains, in place of speaker clusters, for many words from many speakers.</summary>
internal sealed class DictationTrainer(FitContext context)
{
    // Half a minute is enough for a speaker's transform. The noise moves sharp, speaker-adaptive Gaussians with more caution.
    private const int SatRounds = 4, LeastSatFrames = 3000, NatTau = 20;

    /// <summary>A noisy copy that matches the speech frame for frame, unless no noise is to be added.</summary>
    private TrainingSet? Copy => !context.Settings.Get(RobustSettings.AddsNoise) ? null : field ??= context.Extract(
        new AddedNoise(context.Speech.Corpus, new(context.Noises, context.Rooms), context.FrontEnd.Rate, pauseSeconds: 0)
            .Copy(0, RobustTrainer.Mild));

    public bool Suits(int words)
    {
        int speakers = context.Speech.Corpus.Select(utterance => utterance.Speaker).OfType<string>().Distinct().Count();
        return context.Settings.Get(RobustSettings.Sat) && context.Hmms.Kind != UnitKind.Word
            && words > RobustTrainer.MostMmiWords && speakers > context.Settings.Get(RobustSettings.Voices)
            && context.Speech.FrameCount / speakers >= LeastSatFrames;
    }

    /// <summary>The warps that suit the speakers to the HMMs as they are, unless there are to be none.</summary>
    public SpeakerWarps Warps() => context.Settings.Get(RobustSettings.Warps)
        ? SpeakerWarps.Estimate(context.AllSpeech, new(context.Hmms, context.FrontEnd))
        : SpeakerWarps.None;

    /// <summary>
    /// Speaker-adaptive training (Anastasakos et al. 1996) of the context's HMMs. Returns rounds that keep the speakers alike.
    /// After the warp a CMLLR transform stays near the identity, so the Gaussians remain cepstral enough for vts.
    /// </summary>
    public VtsRounds Sat(TransformRule rule)
    {
        VtsRounds rounds = new(context);
        for (int round = 0; round < SatRounds; round++)
        {
            // HMMs of all voices are content with small warps, so these are found again once the HMMs are sharper.
            rounds = round % 2 == 0 ? new(context) { Warps = Warps() } : rounds;
            TrainingSet sample = rounds.Align(SpeakerTransforms.SampleOf(context.Speech), context.Hmms);
            rounds = rounds with { Transforms = SpeakerTransforms.Estimate(sample, context.Hmms, rule) };
            context.Hmms = rounds.Align(context.Speech, context.Hmms)
                .Estimate(new BaumWelch(context.Hmms, logger: context.Logger), "Speaker-adaptive training");
        }

        return rounds;
    }

    /// <summary>
    /// Trains Gaussians after LDA, or adapts earlier ones. Null if none are wanted, or there is no noisy speech for them.
    /// </summary>
    public ProjectedGaussians? Project(VtsRounds rounds, ProjectedGaussians? earlier = null)
    {
        TrainingSet? recorded = context.Clean is null ? null : context.Noisy;
        if (earlier is null && (context.Settings.Get(RobustSettings.LdaShare) == 0 || (Copy ?? recorded) is null))
        {
            return null;
        }

        GmmStart start = rounds.Start();
        Compensator vts = rounds.Vts(context.Hmms, start);
        Func<string, Alignment?> PathsOf(TrainingSet speech) => rounds.Align(speech, context.Hmms, vts).Paths();
        TrainingSet Statics(TrainingSet speech) => rounds.Warps.Apply(speech).AlignedBy(context.Hmms, context.Lexicon, [vts])
            .Kept(each => ProjectedGaussians.Statics(each.Features.Vectors, each.Acoustics!.Noise!.Channel));

        // The copy follows the paths of its clean speech.
        var paths = PathsOf(context.Speech);
        TrainingSet quiet = Statics(context.Speech).Along(paths);
        TrainingSet? noisy = Copy is null ? null : Statics(Copy).Along(paths);
        if (recorded is not null)
        {
            TrainingSet own = Statics(recorded).Along(PathsOf(recorded));
            noisy = noisy?.Concat(own) ?? own;
        }

        ProjectedTrainer trainer = new(context.Hmms, context.Lexicon);
        return earlier is null
            ? trainer.Train(quiet, noisy!, context.FrontEnd.Statics, context.Settings.Get(RobustSettings.Mmi))
            : trainer.Adapt(earlier, quiet, noisy);
    }

    /// <summary>One round of noise-adaptive training of the context's HMMs, on half of the speech and its copy.</summary>
    public void Nat(VtsRounds rounds, TrainingSet given) => context.Hmms =
        rounds.Nat(context.Hmms, (Copy is null ? given : given.Concat(Copy)).Part(share: 0.5, turn: 0), rounds.Start(), NatTau);
}
