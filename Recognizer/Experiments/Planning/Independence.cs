using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Planning;

/// <summary>Finds what the test shares with training and tuning. What would make a figure false is refused.</summary>
internal sealed class Independence
{
    private readonly Plan _plan;
    private readonly List<string> _notes = [];

    private Independence(Plan plan) => _plan = plan;

    /// <summary>Returns what a reader of the figures must be told.</summary>
    /// <exception cref="AsrException">Test audio is in training or tuning, or test noise is, unasked.</exception>
    public static IReadOnlyList<string> Check(Plan plan)
    {
        Independence check = new(plan);
        plan.Folds.ToList().ForEach(check.Check);
        return [.. check._notes.Distinct()];
    }

    /// <summary>The ids of <paramref name="later"/> whose speech is in <paramref name="earlier"/>, mixed or not.</summary>
    private static string[] SharedSpeech(SpeechSet earlier, SpeechSet later)
    {
        // In a built-in corpus an id tells the speech, so no audio need be read. Clips with no words may be mere silence.
        bool byAudio = earlier.IsFromUser || later.IsFromUser;
        string Origin(SpeechSet set, Utterance utterance) => byAudio ? set.Origins[utterance.Id] : utterance.Id;
        HashSet<string> heard = [.. earlier.Corpus.Select(each => Origin(earlier, each))];
        return [.. from each in later.Corpus where each.Words is [_, ..] && heard.Contains(Origin(later, each)) select each.Id];
    }

    private static NoiseUse[] Noises(SpeechSet set) =>
        [.. set.Corpus.Select(each => set.TreatmentOf(each.Id).Noise).OfType<NoiseUse>().Distinct()];

    private static string?[] Speakers(IEnumerable<SpeechSet> sets) =>
        [.. sets.SelectMany(set => set.Corpus).Select(SpeechSet.SpeakerOf).Distinct().Order(StringComparer.Ordinal)];

    private void Check(Fold fold)
    {
        SpeechSet[] training = [.. fold.Models.SelectMany(model => model.Sources).Distinct()];
        foreach (SpeechSet trained in training)
        {
            fold.TestSets.ToList().ForEach(tested => RefuseSharedSpeech(trained, "trained", tested));
            CheckNoises(trained.Name, Noises(trained), fold);
            _notes.AddRange(fold.DevelopmentSets.Where(set => SharedSpeech(trained, set).Length > 0).Select(set =>
                $"Tuning used speech of {set.Name} that is also in {trained.Name}, so its choices may suit new speech badly."));
        }

        foreach (TrainedModel model in fold.Models)
        {
            CheckNoises($"training with {model.Options.Method}", model.Noises, fold);
        }

        foreach (SpeechSet tuned in fold.DevelopmentSets)
        {
            fold.TestSets.Where(_plan.IsTest).ToList().ForEach(tested => RefuseSharedSpeech(tuned, "tuned", tested));
        }

        NoteSpeakers(training, Speakers(fold.TestSets));
    }

    private void RefuseSharedSpeech(SpeechSet earlier, string use, SpeechSet tested)
    {
        if (SharedSpeech(earlier, tested) is [_, ..] shared)
        {
            string rest = SetCollection.NameWithoutDevelopment(earlier.Name);
            string fix = tested.IsForDevelopment && rest != earlier.Name && _plan.Sets.Find(rest) is not null
                ? $"Train on {rest}."
                : "Take them out of one set, or let 'folds = 5' split the speakers.";
            throw new AsrException(
                $"The test set {tested.Name} has audio that is also in {earlier.Name}, which is {use} on, so its error rate "
                + $"would be too low: {Listing.Some(shared)}. {fix}");
        }
    }

    private void CheckNoises(string trained, NoiseUse[] heard, Fold fold)
    {
        SortedSet<string> shared = new(StringComparer.Ordinal);
        foreach (SpeechSet set in heard.Length == 0 ? [] : fold.TestSets.Where(set => !set.IsForDevelopment))
        {
            foreach (var both in Noises(set).SelectMany(own => heard.Where(own.Overlaps), (own, other) => new[] { own, other }))
            {
                shared.Add(both.All(use => use.IsAskedFor) || both.Any(use => use is { IsAskedFor: true, Part: NoisePart.Whole })
                    ? both[0].Name
                    : throw new AsrException(
                        $"{trained} and the test set {set.Name} share a stretch of the noise '{both[0].Name}'. Mix training "
                        + "with its first half and the test with its second: 'half' in a recipe, or --half in asr mix. "
                        + "To share it all the same, choose 'both'."));
            }
        }

        if (shared.Count > 0)
        {
            _notes.Add($"As was asked, {trained} and the test share stretches of noise: {Listing.Some(shared)}.");
        }
    }

    private void NoteSpeakers(SpeechSet[] training, string?[] tested)
    {
        string?[] trained = Speakers(training);
        string[] shared = [.. tested.Intersect(trained).OfType<string>()];
        if (shared.Length > 0)
        {
            string[] sets = [.. training.Where(set => Speakers([set]).Intersect(shared).Any()).Select(set => set.Name)];
            _notes.Add(
                $"{shared.Length} of the {tested.Count(speaker => speaker is not null)} test speakers are also in training "
                + $"({Listing.Some(sets)}): {Listing.Some(shared)}. Expect more errors from strangers.");
        }
        else if (training.Length > 0 && (trained.Contains(null) || tested.Contains(null)))
        {
            _notes.Add("Not all the speakers are named, so training and test may share some.");
        }
    }
}
