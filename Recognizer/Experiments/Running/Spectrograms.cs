using System.Numerics.Tensors;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.MissingData;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Experiments.Pictures;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Running;

/// <summary>
/// Decodes an utterance again to show what compensation did. A method that changes the features is shown by taking them
/// back to log mel energies. One that changes the model is shown by the spectrum that the model expects along the best path.
/// </summary>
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
            SpeechModel model = schedule.Workshop.Model(plan.Model, system.Name);
            UtteranceFeatures Plain(SpeechSet source) =>
                new FeatureExtractor(model.FrontEnd).Extract(source.Corpus.First(each => each.Id == id));
            UtteranceFeatures plain = Plain(set);
            List<Spectrogram> pictures = set.Unmixed is { } clean ? [new("The speech before mixing", Plain(clean).Mel!)] : [];
            pictures.Add(new("The input", plain.Mel!));
            bool leavesMelDomain = plan.Chain.Steps.Any(step =>
                step.Traits.Place is MethodPlace.Filterbank or MethodPlace.Vectors && step.Needs(MethodNeeds.MatchedModel));
            if (plan.Chain.Steps.Count == 0 || leavesMelDomain || model.Contents.Hmms.Mixtures.Dimension != plain.Vectors.Width)
            {
                return pictures;
            }

            var (heard, path) = schedule.Workshop.Recognizer(plan, system.Name).Inspect(plan.Input(set).Corpus, id);
            CepstralTransform transform = new(model.FrontEnd);
            if (!heard.Features.Vectors.Values.SequenceEqual(plain.Vectors.Values))
            {
                pictures.Add(new("The features, after compensation", ToMel(heard.Features.Vectors, transform)));
            }

            if (heard.Estimates.FirstOrDefault(estimate => estimate.Name == Mask.Name) is { } mask)
            {
                pictures.Add(new("The mask: missing cells are grey", plain.Mel!) { Mask = mask.Values });
            }

            MixtureSet trained = model.Contents.Hmms.Mixtures;
            if (path is not null && heard.Scorer.Gaussians is { } compensated && compensated != trained)
            {
                pictures.Add(new("The model, before compensation", ToMel(Expected(trained, path), transform)));
                pictures.Add(new("The model, after compensation", ToMel(Expected(compensated, path), transform)));
            }

            return pictures;
        }
        catch (AsrException)
        {
            // The utterance cannot be read, which the report says elsewhere.
            return [];
        }
    }

    /// <summary>The mean of each frame's state.</summary>
    private static FrameMatrix Expected(MixtureSet mixtures, Alignment path)
    {
        FrameMatrix means = new(mixtures.Dimension, path.Occupations.IsEmpty ? 0 : path.Occupations.Span[^1].Frame + 1);
        foreach (var (frame, state, weight) in path.Occupations.Span)
        {
            for (int g = mixtures.First(state); g < mixtures.First(state) + mixtures.SizeOf(state); g++)
            {
                TensorPrimitives.MultiplyAdd(mixtures.Mean(g), weight * mixtures.Weights[g], means[frame], means[frame]);
            }
        }

        return means;
    }

    private static FrameMatrix ToMel(FrameMatrix vectors, CepstralTransform transform)
    {
        FrameMatrix mel = new(transform.Bands, vectors.Count);
        for (int t = 0; t < vectors.Count; t++)
        {
            for (int band = 0; band < transform.Bands; band++)
            {
                for (int i = 0; i < transform.Statics; i++)
                {
                    mel[t][band] += (float)(transform.Inverse[band, i] * vectors[t][i]);
                }
            }
        }

        return mel;
    }
}
