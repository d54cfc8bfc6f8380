using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Projection;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Trains the speaker-independent Gaussians, and from them those of each speaker cluster: by noise-adaptive training first, and
/// then by MMI. Every round has the speech as given, or under noise that is made up afresh for that round.
/// Many speakers of many words go to <see cref="DictationTrainer"/> instead of clusters.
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

    // Recordings with less silence than this, on average, were trimmed to the speech.
    private const double LeastSilenceSeconds = 0.2;

    // The denominator is a loop over all the words, which must fit in memory state by state.
    public const int MostMmiWords = 300;

    // SNRs in decibels. Few words are lost in mild noise, so MMI gets it louder.
    public static readonly (double, double) Faint = (25, 50), Mild = (0, 20), Harsh = (-3, 12);

    private readonly bool _isTrimmed = SilenceSeconds(context) < LeastSilenceSeconds;
    private readonly string[] _words =
        [.. Rivals.WordsOf(context.Speech.Corpus, context.Lexicon).Distinct().Order(StringComparer.Ordinal)];
    private int _copies;

    private delegate TrainingSet Selection(TrainingSet speech);

    /// <summary>Whether training went through a transform for each speaker.</summary>
    public bool IsSpeakerAdaptive { get; private set; }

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
    private AddedNoise Noise =>
        field ??= new(context.Speech.Corpus, new(context.Noises, context.Rooms), context.FrontEnd.Rate, _isTrimmed ? 0.25 : 0)
        {
            PerturbsSpeed = MakesVoices,
        };

    /// <summary>Updates the context's HMMs, and returns the rest of what it learned.</summary>
    public RobustSection Train()
    {
        TrainingSet given = _isTrimmed ? context.AllSpeech.Concat(WithNoise(Faint)) : context.AllSpeech;
        RobustSettings settings = new(context.Settings, context.FrontEnd);
        DictationTrainer dictation = new(context);
        IsSpeakerAdaptive = !IsAdapting && settings.Cmllr is not null && dictation.Suits(_words.Length);
        VtsRounds rounds = IsSpeakerAdaptive
            ? dictation.Sat(settings.Cmllr!)
            : new(context) { Warps = earlier is { IsWarped: true } ? dictation.Warps() : SpeakerWarps.None };

        bool addsFloor = context.Settings.Get(RobustSettings.Floor) && !IsAdapting;
        context.Hmms = addsFloor ? FloorGaussian.AddTo(context.Hmms, rounds.Geometry) : context.Hmms;
        MixtureSet? sounds = settings.Vts.HasGarbage ? TrainSounds() : null;
        rounds = rounds with { Garbage = settings.Garbage(context.Hmms, rounds.Geometry, sounds) };
        ProjectedGaussians? old = earlier?.Projected;
        RobustSection learned = new([], sounds)
        {
            IsWarped = rounds.Warps != SpeakerWarps.None,
            Projected = IsSpeakerAdaptive || old is not null ? dictation.Project(rounds, old) : null,
        };
        if (!IsSpeakerAdaptive)
        {
            return learned with { Clusters = TrainClusters(rounds, given) };
        }

        dictation.Nat(rounds, given);
        return learned;
    }

    private MixtureSet[] TrainClusters(VtsRounds rounds, TrainingSet given)
    {
        AcousticModel Nat(AcousticModel model, TrainingSet speech, GmmStart start) =>
            rounds.Nat(model, speech, start, NatTau * TauFactor);
        AcousticModel Mmi(AcousticModel model, TrainingSet speech, GmmStart start) =>
            rounds.Mmi(model, speech, start, MmiTau * TauFactor, _words);

        TrainingSet first = Part(given.Sample(FramesPerRound).Concat(WithNoise(Mild)), share: 0.3, turn: 0);
        AcousticModel independent = Nat(context.Hmms, first, rounds.Start());

        // Speech to adapt on is too little to say how common each state or transition is.
        context.Hmms = IsAdapting ? context.Hmms with { Mixtures = independent.Mixtures } : independent;

        // Channels are measured against the speaker-independent model, as in recognition before the cluster is known.
        GmmStart start = rounds.Start();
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
        var (count, share) = MakesVoices ? (6, 1) : (3, 2.0 / 3);
        for (int round = 0; usesMmi && round < count; round++)
        {
            // Each recording as given is used in just one round, or it would be learned by heart.
            HashSet<string> due = [.. given.Corpus.Where((_, i) => i % count == round).Select(utterance => utterance.Id)];
            TrainingSet speech = WithNoise(Harsh).Concat(given.Where(utterance => due.Contains(utterance.Id)));
            Round(Part(speech, share, round), Mmi);
        }

        context.Hmms = clusters.Length == 1 ? clusters[0] : context.Hmms;
        return clusters.Length == 1 ? [] : [.. clusters.Select(cluster => cluster.Mixtures)];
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
