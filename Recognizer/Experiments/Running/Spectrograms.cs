using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Experiments.Pictures;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Running;

/// <summary>Decodes an utterance again to show what compensation did.</summary>
internal sealed class Spectrograms(Schedule schedule)
{
    public IReadOnlyList<Spectrogram> Of(SystemResult system, SpeechSet set, string id)
    {
        (RecognizerPlan? recognizer, set) = schedule.Locate(system, set, id);
        if (recognizer?.For(set) is not { } plan
            || plan.Input(set).Corpus.First(each => each.Id == id).Source is not AudioSource)
        {
            return [];
        }

        try
        {
            Findings found = Findings
                .Of(schedule.Workshop.Recognizer(plan, system.Name), plan.Input(set).Corpus, id, everyFrame: true).Single();
            FrameMatrix Mel(SpeechSet source) =>
                new FeatureExtractor(found.FrontEnd).Extract(source.Corpus.First(each => each.Id == id)).Mel!;
            List<Spectrogram> pictures = set.Unmixed is { } clean ? [new("The speech before mixing", Mel(clean))] : [];
            pictures.Add(new("The input", Mel(set)));
            if (found.Reliability is { } mask)
            {
                pictures.Add(new("The mask: missing cells are grey", found.Mel!) { Mask = mask });
            }

            return [.. pictures, .. found.Spectrograms()];
        }
        catch (AsrException)
        {
            // The utterance cannot be read, which the report says elsewhere.
            return [];
        }
    }
}
