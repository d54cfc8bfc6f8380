using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Projection;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Trains the speaker-independent Gaussians, and from them those of each speaker cluster: by noise-adaptive training first, and
/// then by MMI. Every round scores the speech through vts, as given or under noise that is made up afresh for that round.
/// Many speakers of many words get speaker-adaptive training and Gaussians after LDA instead of clusters.
/// </summary>
/// <param name="context">The speech and the HMMs.</param>
/// <param name="earlier">That of the model that is being adapted, if one is.</param>
internal sealed class RobustTrainer(FitContext context, RobustSection? earlier)
{
    private const int FramesPerRound = 100_000, MostCopies = 8;

    // Shared clusters grow as the root of the speech, in units of this. More would learn their members by heart.
    private const double FramesForOneCluster = 35_000;

    private const int SoundClips = 64, SoundComponents = 32;

    // The weight of the old Gaussian in an update, in frames.
    private const double NatTau = 5, MmiTau = 10;

    // Half a minute is enough for a speaker's transform. The noise moves sharp, speaker-adaptive Gaussians with more caution.
    private const int LeastSatFrames = 3000, SatNatTau = 20;

    // Recordings with less silence than this, on average, were trimmed to the speech.
    private const double LeastSilenceSeconds = 0.2;

    // The denominator is a loop over all the words, which must fit in memory state by state.
    public const int MostMmiWords = 300;

    // SNRs in decibels. Few words are lost in mild noise, so MMI gets it louder.
    private static readonly (double, double) Faint = (25, 50), Mild = (0, 20), Harsh = (-3, 12);

    private static readonly VtsSettings OnePass =
        VtsSettings.Defaults with { Passes = 1, Spread = 0, StartComponents = 32, StartStride = 6 };

    private readonly NoiseGeometry _geometry = OnePass.GeometryOf(context.FrontEnd);
    private readonly bool _isTrimmed = SilenceSeconds(context) < LeastSilenceSeconds;
    private readonly string[] _words =
        [.. Rivals.WordsOf(context.Speech.Corpus, context.Lexicon).Distinct().Order(StringComparer.Ordinal)];
    private NormalizedSpeakers _speakers = NormalizedSpeakers.None;
    private GarbageModel? _garbage;
    private int _copies;

    private delegate TrainingSet Selection(TrainingSet speech);

    /// <summary>Whether training went through a transform for each speaker.</summary>
    public bool IsSpeakerAdaptive => !IsAdapting && _speakers != NormalizedSpeakers.None;

    private bool IsAdapting => earlier is not null;

    private bool IsSmall => context.Speech.FrameCount < FramesPerRound;

    // A model of many voices is meant for strangers. MMI then needs voices that it has not learned, and more rounds of them.
    private bool MakesVoices => !IsAdapting && _words.Length <= MostMmiWords
        && context.Speech.Corpus.Select(utterance => utterance.Speaker).Distinct().Count() > FollowingNetwork.MostKnownVoices;

    // A small corpus is used several times in a round, so that it meets enough kinds of noise.
    private int CopiesPerRound => (int)Math.Clamp(FramesPerRound / Math.Max(context.Speech.FrameCount, 1), 1, MostCopies);

    // Copies are no new speech, and a small model's smoothed variances are worth keeping, so its Gaussians resist far more.
    private double TauFactor => CopiesPerRound * CopiesPerRound;

    // Trimmed words never show how speech rises out of a pause, so their copies are given one at each end.
    private AddedNoise Noise => field ??= NoiseWith(pauseSeconds: _isTrimmed ? 0.25 : 0, MakesVoices);

    /// <summary>Updates the context's HMMs, and returns the rest of what it learned.</summary>
    public RobustSection Train()
    {
        TrainingSet given = context is { Clean: { } clean, Noisy: { } noisy } ? clean.Concat(noisy) : context.Speech;
        given = _isTrimmed ? given.Concat(WithNoise(Faint)) : given;
        RobustSettings settings = new(context.Settings, context.FrontEnd);
        _speakers = SuitsSat() && settings.Cmllr is { } rule
            ? NormalizedSpeakers.Train(context, rule, context.Settings.Get(RobustSettings.Warps))
            : earlier is { IsWarped: true } ? NormalizedSpeakers.Warped(context) : _speakers;
        bool addsFloor = context.Settings.Get(RobustSettings.Floor) && !IsAdapting;
        context.Hmms = addsFloor ? FloorGaussian.AddTo(context.Hmms, _geometry) : context.Hmms;
        MixtureSet? sounds = settings.Vts.HasGarbage ? TrainSounds() : null;
        _garbage = settings.Garbage(context.Hmms, _geometry, sounds);
        RobustSection learned = new([], sounds) { IsWarped = _speakers.Warps != SpeakerWarps.None };
        if (IsSpeakerAdaptive)
        {
            return learned with { Projected = TrainForDictation(given) };
        }

        learned = learned with { Projected = earlier?.Projected is { } old ? Projector(CopyInStep()).Adapt(old) : null };
        TrainingSet first = Part(given.Sample(FramesPerRound).Concat(WithNoise(Mild)), share: 0.3, turn: 0);
        AcousticModel independent = Nat(context.Hmms, first, OnePass.StartFrom(context.Hmms, _geometry));

        // Speech to adapt on is too little to say how common each state or transition is.
        context.Hmms = IsAdapting ? context.Hmms with { Mixtures = independent.Mixtures } : independent;

        // Channels are measured against the speaker-independent model, as in recognition before the cluster is known.
        GmmStart start = OnePass.StartFrom(context.Hmms, _geometry);
        Selection[] members = Members(context.Settings.Get(RobustSettings.Voices));
        AcousticModel[] clusters = [.. members.Select(_ => context.Hmms)];

        // A speaker is pooled, so one cluster's pass has only a shard or two.
        void Round(TrainingSet speech, Func<AcousticModel, TrainingSet, GmmStart, AcousticModel> update) =>
            clusters = speech.Run.Map(
                [.. clusters.Zip(members, (model, own) => (Model: model, Speech: own(speech)))],
                cluster => cluster.Model with { Mixtures = update(cluster.Model, cluster.Speech, start).Mixtures });

        if (IsSmall)
        {
            Round(given, Nat);
        }

        Round(Part(given.Concat(WithNoise(Mild)), share: 0.6, turn: 1), Nat);
        bool usesMmi = context.Settings.Get(RobustSettings.Mmi) && _words.Length is > 0 and <= MostMmiWords
            && !(IsAdapting && IsSmall);
        var (rounds, share) = MakesVoices ? (6, 1) : (3, 2.0 / 3);
        for (int round = 0; usesMmi && round < rounds; round++)
        {
            // Each recording as given is used in just one round, or it would be learned by heart.
            HashSet<string> due = [.. given.Corpus.Where((_, i) => i % rounds == round).Select(utterance => utterance.Id)];
            TrainingSet speech = WithNoise(Harsh).Concat(given.Where(utterance => due.Contains(utterance.Id)));
            Round(Part(speech, share, round), Mmi);
        }

        context.Hmms = clusters.Length == 1 ? clusters[0] : context.Hmms;
        return learned with { Clusters = clusters.Length == 1 ? [] : [.. clusters.Select(cluster => cluster.Mixtures)] };
    }

    private ProjectedGaussians? TrainForDictation(TrainingSet given)
    {
        TrainingSet? copy = CopyInStep();
        ProjectedGaussians? projected = context.Settings.Get(RobustSettings.LdaShare) > 0
            ? Projector(copy).Train(context.FrontEnd.Statics, context.Settings.Get(RobustSettings.Mmi))
            : null;
        TrainingSet speech = Part(copy is null ? given : given.Concat(copy), share: 0.5, turn: 0);
        context.Hmms = Nat(context.Hmms, speech, OnePass.StartFrom(context.Hmms, _geometry), SatNatTau);
        return projected;
    }

    private static double SilenceSeconds(FitContext context)
    {
        bool[] isFiller = context.Hmms.FillerStates();
        double share = context.Hmms.StateShares?.Where((_, state) => isFiller[state]).Sum() ?? 1;
        return share * context.Speech.FrameCount * context.FrontEnd.FrameSeconds / context.Speech.Corpus.Count;
    }

    // A model that is adapted keeps the sounds that it knows, unless it is given new ones.
    private MixtureSet? TrainSounds() =>
        !context.Settings.Get(RobustSettings.AddsNoise) || (IsAdapting && context.Noises.Count == 0)
            ? earlier?.Sounds
            : GmmTrainer.Train(context.Extract(Noise.Alone(SoundClips)), clip => clip.Features.Vectors, SoundComponents);

    // An even share of a large corpus, and another at each turn. More would cost time and gain nothing.
    private TrainingSet Part(TrainingSet speech, double share, int turn) => IsSmall ? speech : speech.Part(share, turn);

    private TrainingSet WithNoise((double, double) snr) => !context.Settings.Get(RobustSettings.AddsNoise)
        ? context.Extract(context.Speech.Corpus)
        : Enumerable.Range(0, CopiesPerRound)
            .Select(_ => context.Extract(Noise.Copy(_copies++, snr)))
            .Aggregate((first, second) => first.Concat(second));

    private AddedNoise NoiseWith(double pauseSeconds, bool perturbsSpeed) =>
        new(context.Speech.Corpus, new(context.Noises, context.Rooms), context.FrontEnd.Rate, pauseSeconds)
        {
            PerturbsSpeed = perturbsSpeed,
        };

    // A noisy copy that matches the speech frame for frame.
    private TrainingSet? CopyInStep() => context.Settings.Get(RobustSettings.AddsNoise)
        ? context.Extract(NoiseWith(pauseSeconds: 0, perturbsSpeed: false).Copy(_copies++, Mild))
        : null;

    private TrainingSet ThroughVts(TrainingSet speech, AcousticModel model, GmmStart start) =>
        _speakers.Align(
            speech, context, model, new VtsCompensator(model, _geometry, OnePass) { Start = start, Garbage = _garbage });

    private bool SuitsSat()
    {
        int speakers = context.Speech.Corpus.Select(utterance => utterance.Speaker).OfType<string>().Distinct().Count();
        return context.Settings.Get(RobustSettings.Sat) && !IsAdapting
            && context.Hmms.Kind != UnitKind.Word && _words.Length > MostMmiWords
            && speakers > context.Settings.Get(RobustSettings.Voices) && context.Speech.FrameCount / speakers >= LeastSatFrames;
    }

    // One set of Gaussians after LDA learns the speech as given, and another the noisy copy and any noisy recordings.
    private ProjectedTrainer Projector(TrainingSet? copy)
    {
        GmmStart start = OnePass.StartFrom(context.Hmms, _geometry);
        VtsCompensator channels = new(context.Hmms, _geometry, OnePass) { Start = start };
        TrainingSet Statics(TrainingSet speech) => _speakers.Warps.Apply(speech)
            .AlignedBy(context.Hmms, context.Lexicon, [channels])
            .Kept(each => ProjectedGaussians.Statics(each.Features.Vectors, each.Acoustics!.Noise!.Channel));

        var paths = ThroughVts(context.Speech, context.Hmms, start).Paths();
        TrainingSet? noisy = copy is null ? null : Statics(copy).Along(paths);
        if (context is { Clean: not null, Noisy: { } recorded })
        {
            TrainingSet own = Statics(recorded).Along(ThroughVts(recorded, context.Hmms, start).Paths());
            noisy = noisy?.Concat(own) ?? own;
        }

        TrainingSet quiet = Statics(context.Speech).Along(paths);
        return new(context.Hmms, context.Lexicon, noisy is null ? [quiet] : [quiet, noisy]);
    }

    private AcousticModel Nat(AcousticModel model, TrainingSet speech, GmmStart start) => Nat(model, speech, start, NatTau);

    private AcousticModel Nat(AcousticModel model, TrainingSet speech, GmmStart start, double tau) =>
        ThroughVts(speech, model, start)
            .Estimate(new CleanModelEstimator(model, _geometry, tau * TauFactor), "Noise-adaptive training").Model;

    private AcousticModel Mmi(AcousticModel model, TrainingSet speech, GmmStart start)
    {
        BoostedMmi mmi = new(new LoopRivals(model, context.Lexicon, _words, context.Search));
        var (updated, objective) = ThroughVts(speech, model, start)
            .Estimate(new MmiEstimator(model, _geometry, mmi, MmiTau * TauFactor), "MMI training");
        context.Logger.LogDebug("Log posterior of the transcripts: {Objective:F4} a frame.", objective);
        return updated;
    }

    // A few speakers each get a cluster of their own. Many share them, as far as the speech goes round.
    private Selection[] Members(int mostClusters)
    {
        string[] speakers = context.Aligned(context.Speech)
            .Estimate(new UsableSpeakers(context.Speech.Corpus), "Counting the speakers");
        int count = speakers.Length <= mostClusters
            ? speakers.Length
            : (int)Math.Min(mostClusters, Math.Sqrt(context.Speech.FrameCount / FramesForOneCluster));
        if (count < 2)
        {
            return [speech => speech];
        }

        int[] groupOf = count == speakers.Length
            ? [.. Enumerable.Range(0, count)]
            : context.Aligned(context.Speech)
                .Estimate(
                    new SpeakerClustering(context.Hmms, context.FrontEnd.Statics, speakers, count), "Clustering the speakers");
        return
        [
            .. speakers.Zip(groupOf).GroupBy(entry => entry.Second, entry => entry.First).Select(group => group.ToHashSet())
                .Select(members => (Selection)(speech => speech.Where(utterance => members.Contains(utterance.Speaker ?? "")))),
        ];
    }
}
