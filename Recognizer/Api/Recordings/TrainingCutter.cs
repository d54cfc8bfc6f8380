using System.Numerics.Tensors;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Data.Transcripts;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using static System.FormattableString;

namespace AsrEngine.Recordings;

/// <summary>
/// Gives training its speech as recognition will see it: without muted samples, and with long recordings cut at their pauses.
/// Sharing out their transcripts takes a model. If none is being adapted, a small one is first trained on a rough cut.
/// </summary>
internal sealed class TrainingCutter(TrainingJob job, MethodCatalogue catalogue, TrainingRun run)
{
    // A rough piece is long enough that a few wrong words at its ends do little harm.
    private const double RoughSeconds = 40;

    // A stretch or a block that lies this far below the loudest is taken for a pause.
    private const float PauseDecibels = 15;

    private enum Need
    {
        Nothing,
        Unmuting,
        Cutting,
    }

    public TrainingJob Prepare()
    {
        // The two recordings of a stereo pair must match frame for frame.
        if (job.Chain.Steps.Any(step => step.Needs(MethodNeeds.StereoData)) || job.FrontEnd.Kind == FeatureKind.ReadyMade)
        {
            return job;
        }

        Survey data = Surveyed(job.Data);
        Survey? noisy = job.Noisy is null ? null : Surveyed(job.Noisy);
        Lazy<ModelContents> model = new(() => job.From ?? TrainFirstModel(data));
        return job with { Data = Cut(data, model), Noisy = noisy is null ? null : Cut(noisy, model) };
    }

    private static Need NeedOf(Utterance utterance)
    {
        try
        {
            Need need = Need.Nothing;
            foreach (Excerpt excerpt in utterance.Source is AudioSource source ? Segmenter.Cut(source) : [])
            {
                need = excerpt.HasMuted ? Need.Unmuting : need;
                if (excerpt.End > Segmenter.WindowSeconds * excerpt.Audio.Rate)
                {
                    return Need.Cutting;
                }
            }

            return need;
        }
        catch (AsrException)
        {
            // Training will skip it, and say why.
            return Need.Nothing;
        }
    }

    private static Utterance Unmuted(Utterance utterance) => utterance with
    {
        Source = new AudioSource(utterance.Source.Origin, () => Excerpt.Unmuted(utterance.ReadAudio()).Audio.Open()),
    };

    private static float[] LevelsOf(Excerpt excerpt) =>
        [.. BandLevels.Of(excerpt.Audio.Samples.Span, excerpt.Audio.Rate).Smoothed(BandLevels.Blocks(0.04)).Overall()
            .DefaultIfEmpty(BandLevels.LeastStep)];

    private Survey Surveyed(Corpus corpus)
    {
        ILookup<Need, Utterance> byNeed = corpus.Zip(run.Map(corpus, NeedOf)).ToLookup(pair => pair.Second, pair => pair.First);
        return new(corpus.Name, [.. byNeed[Need.Nothing], .. byNeed[Need.Unmuting].Select(Unmuted)], [.. byNeed[Need.Cutting]]);
    }

    private Corpus Cut(Survey survey, Lazy<ModelContents> model)
    {
        if (survey.Long.Length == 0)
        {
            return new(survey.Name, survey.Short);
        }

        run.Logger.LogInformation("{Name}: cutting {Count} long recordings at their pauses.", survey.Name, survey.Long.Length);
        ModelContents hmms = model.Value;
        AttachedChain chain = new(hmms, ChainRules.ForDecoding(hmms, null, catalogue), NullLogger.Instance);
        return With(survey, whole =>
        {
            LongRecording recording = new(whole, chain, run.Cancellation);
            return whole.Words is null
                ? recording.Stretches().Where(each => !each.IsSteady).Select(each => (each, (string[]?)null))
                : TranscriptShares.Of(recording, SpokenWords.In(hmms.Lexicon, whole.Words), hmms, chain, hmms.Search)
                    .Select(share => (share.Excerpt, (string[]?)share.Words));
        });
    }

    private ModelContents TrainFirstModel(Survey survey)
    {
        run.Logger.LogInformation("Training a first model, to find the words of the long recordings.");
        using TrainingRun quiet = new() { Threads = run.Threads, Cancellation = run.Cancellation, Progress = run.Progress };
        Chain chain = Chain.Parse(job.FrontEnd.Level == LevelFeature.C0 ? "vts" : "cmvn", catalogue);
        return ChainTrainer.Train(
            new(With(survey, RoughPieces), chain, job.FrontEnd, job.Hmms with { Gaussians = 2 }) { Lexicon = job.Lexicon },
            catalogue,
            quiet);
    }

    // The loud stretches, joined into pieces that get words in proportion to their loud time.
    private IEnumerable<(Excerpt, string[]?)> RoughPieces(Utterance whole)
    {
        IEnumerable<Excerpt> stretches = Segmenter.Cut((AudioSource)whole.Source, job.FrontEnd.Rate);
        (float Peak, int Loud)[] measured =
        [
            .. from levels in stretches.Select(LevelsOf)
               let peak = TensorPrimitives.Max<float>(levels)
               select (peak, levels.Count(level => level > peak - PauseDecibels)),
        ];
        float loudest = measured.Max(each => each.Peak);
        int[] loud = [.. measured.Select(each => each.Peak > loudest - PauseDecibels ? each.Loud : 0)];
        string[] words = [.. SpokenWords.Of(whole.Words ?? [])];
        List<Excerpt> parts = [];
        (int total, int heard, int given) = (loud.Sum(), 0, 0);
        foreach (var (excerpt, blocks) in stretches.Zip(loud).Where(pair => pair.Second > 0))
        {
            parts.Add(excerpt);
            heard += blocks;
            if (heard == total || parts.Sum(part => part.Audio.Seconds) >= RoughSeconds)
            {
                int due = (int)Math.Round((double)words.Length * heard / total);
                yield return (Excerpt.Join(parts), words[given..due]);
                (parts, given) = ([], due);
            }
        }
    }

    // Pieces wait in the scratch file, since a compressed recording would be decoded from its start for each.
    private Corpus With(Survey survey, Func<Utterance, IEnumerable<(Excerpt Excerpt, string[]? Words)>> cut)
    {
        Utterance Piece(Utterance whole, Excerpt excerpt, string[]? words)
        {
            int rate = excerpt.Audio.Rate;
            ScratchFile.Place<float> place = run.Scratch.Write(excerpt.Audio.Samples.Span);
            return whole with
            {
                Id = Invariant($"{whole.Id}@{(double)excerpt.Times.Start / rate:00000.00}"),
                Speaker = whole.Speaker ?? whole.Id,
                Words = words,
                Source = new AudioSource(whole.Source.Origin, () => new Waveform(run.Scratch.Read(place), rate).Open()),
            };
        }

        Utterance[] Pieces(Utterance whole)
        {
            try
            {
                return [.. cut(whole).Select(piece => Piece(whole, piece.Excerpt, piece.Words)).DefaultIfEmpty(whole)];
            }
            catch (InputException)
            {
                return [whole];
            }
        }

        return new(survey.Name, survey.Short.Concat(run.Map(survey.Long, Pieces).SelectMany(pieces => pieces)));
    }

    private sealed record Survey(string Name, Utterance[] Short, Utterance[] Long);
}
