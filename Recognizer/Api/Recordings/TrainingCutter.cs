using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Data.Transcripts;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using static System.FormattableString;

namespace AsrEngine.Recordings;

/// <summary>
/// Gives training its speech as recognition will see it: without muted samples, and with long recordings cut at their pauses.
/// Sharing out a transcript takes a model. The one that is being adapted is tried first, then the built-in one, and then a small
/// one that is trained on the best cuts so far.
/// </summary>
internal sealed class TrainingCutter(TrainingJob job, MethodCatalogue catalogue, TrainingRun run)
{
    // Error rates in finding a transcript's words: that of a cut which is final, and of one that can still be trained on.
    private const double GoodErrorRate = 0.25, WorstErrorRate = 0.45;

    // So many utterances with sure transcripts train a first model with no help from doubtful ones.
    private const int EnoughUtterances = 100;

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

        Corpus data = Prepare(job.Data, others: []);
        return job with { Data = data, Noisy = job.Noisy is null ? null : Prepare(job.Noisy, others: [.. data]) };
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

    private Corpus Prepare(Corpus corpus, Utterance[] others)
    {
        ILookup<Need, Utterance> byNeed = corpus.Zip(run.Map(corpus, NeedOf)).ToLookup(pair => pair.Second, pair => pair.First);
        Utterance[] whole = [.. byNeed[Need.Nothing], .. byNeed[Need.Unmuting].Select(Unmuted)];
        if (!byNeed.Contains(Need.Cutting))
        {
            return new(corpus.Name, whole);
        }

        Utterance[] recordings = [.. byNeed[Need.Cutting]];
        run.Logger.LogInformation("{Name}: cutting {Count} long recordings at their pauses.", corpus.Name, recordings.Length);
        ILookup<bool, Cutting> byUse = Cut(recordings, others.Length > 0 ? others : whole)
            .ToLookup(cutting => cutting.ErrorRate <= WorstErrorRate && cutting.Shares.Length > 0);
        if (byUse.Contains(false))
        {
            run.Logger.LogWarning(
                "{Name}: the words of {Recordings} could not be found, so there is no cut. Check the transcripts. If they are "
                + "right, add a hundred short recordings of such speech, or cut some with a segments file.",
                corpus.Name,
                Listing.Some([.. byUse[false].Select(cutting => cutting.Whole.Id)]));
        }

        return new(corpus.Name, [.. whole, .. byUse[false].Select(cutting => cutting.Whole), .. Pieces(byUse[true])]);
    }

    private Cutting[] Cut(Utterance[] recordings, Utterance[] sure)
    {
        Cutting[] cuttings = [.. run.Map(recordings, RoughCutting)];
        bool IsOpen() => cuttings.Any(cutting => cutting.ErrorRate > GoodErrorRate);
        if (job.From is not null && IsOpen())
        {
            cuttings = Improve(cuttings, job.From);
        }

        cuttings = IsOpen() ? Improve(cuttings, SpeechModel.BuiltIn.Contents) : cuttings;
        if (!IsOpen())
        {
            return cuttings;
        }

        // A model can learn a wrong cut by heart, and then half confirms it. So it gets one round, and must do well.
        Cutting[] good = Array.FindAll(cuttings, cutting => cutting.ErrorRate <= GoodErrorRate);
        bool isEnough = sure.Length + good.Sum(cutting => cutting.Shares.Length) >= EnoughUtterances;
        return TrainSmallModel(sure.Concat(Pieces(isEnough ? good : cuttings))) is { } model
            ? Improve(cuttings, model, worst: isEnough ? WorstErrorRate : GoodErrorRate)
            : cuttings;
    }

    private Cutting RoughCutting(Utterance whole)
    {
        try
        {
            IEnumerable<Excerpt> stretches = Segmenter.Cut((AudioSource)whole.Source, job.FrontEnd.Rate);
            return whole.Words is null
                ? new(whole, job.FrontEnd.Rate, [.. from each in stretches where !each.IsSteady select Wordless(each)], 0)
                : new(whole, job.FrontEnd.Rate, RoughShares.Of(stretches, WordsOf(whole)), ErrorRate: 1);
        }
        catch (InputException)
        {
            return new(whole, job.FrontEnd.Rate, [], ErrorRate: 0);
        }

        static TranscriptShare Wordless(Excerpt stretch) => new(stretch.Times, []);
    }

    private string[] WordsOf(Utterance whole) =>
        [.. SpokenWords.Of(whole.Words!, word => (job.Lexicon ?? job.From?.Lexicon)?.Match(word) is not null)];

    private Cutting[] Improve(Cutting[] cuttings, ModelContents model, double worst = WorstErrorRate)
    {
        AttachedChain chain = new(model, ChainRules.ForDecoding(model, null, catalogue), NullLogger.Instance);
        IEnumerable<string> all = cuttings.SelectMany(each => Transcripts.Unknown(each.Whole, model.Lexicon));
        Lexicon? fuller = SpellingSection.Read(model)?.Extend(model.Lexicon, all, NullLogger.Instance);
        model = model with { Lexicon = fuller ?? model.Lexicon };
        Cutting Better(Cutting old) =>
            old.ErrorRate > GoodErrorRate && Cut(old.Whole, model, chain) is { } next
            && next.ErrorRate <= Math.Min(old.ErrorRate, worst)
                ? next
                : old;
        return [.. run.Map(cuttings, Better)];
    }

    private Cutting? Cut(Utterance whole, ModelContents model, AttachedChain chain)
    {
        // The model may spell a word otherwise, or as several or none, and training must get it back as it was written.
        string[] written = WordsOf(whole);
        string[][] spelt = Array.ConvertAll(written, word => SpokenWords.In(model.Lexicon, [word]));
        string[] words = [.. spelt.SelectMany(each => each)];
        if (2 * words.Count(word => model.Lexicon.Match(word) is null) >= words.Length)
        {
            return null;
        }

        var (shares, errorRate) = TranscriptShares.Of(new(whole, chain, run.Cancellation), words, model, chain, model.Search);
        (int next, int due) = (0, 0);
        TranscriptShare AsWritten(TranscriptShare share)
        {
            int first = next;
            for (due += share.Words.Length; next < written.Length && (due > 0 || spelt[next].Length == 0); next++)
            {
                due -= spelt[next].Length;
            }

            return share with { Words = written[first..next] };
        }

        run.Logger.LogDebug("{Id}: its words were found with {Rate:P0} errors.", whole.Id, errorRate);
        return new(whole, model.FrontEnd.Rate, Array.ConvertAll(shares, AsWritten), errorRate);
    }

    private ModelContents? TrainSmallModel(IEnumerable<Utterance> utterances)
    {
        run.Logger.LogInformation("Training a small model, to find the words of the long recordings.");
        Corpus speech = new("speech", utterances.DistinctBy(each => each.Id));
        Chain chain = Chain.Parse(job.FrontEnd.Level == LevelFeature.C0 ? "vts" : "cmvn", catalogue);
        using TrainingRun quiet = new() { Threads = run.Threads, Cancellation = run.Cancellation, Progress = run.Progress };
        try
        {
            return ChainTrainer.Train(
                new(speech, chain, job.FrontEnd, job.Hmms with { Gaussians = 2 }) { Lexicon = job.Lexicon }, catalogue, quiet);
        }
        catch (AsrException) when (job.From is not null)
        {
            // The settings are for adapting, and need not suit a new model.
            return null;
        }
    }

    // They wait in the scratch file, since a compressed recording would be decoded from its start for each.
    private IEnumerable<Utterance> Pieces(IEnumerable<Cutting> cuttings)
    {
        int rate = job.FrontEnd.Rate;
        Utterance Piece(Cutting cutting, TranscriptShare share, Waveform audio)
        {
            Utterance whole = cutting.Whole;
            ScratchFile.Place<float> place = run.Scratch.Write(audio.Samples.Span);
            return whole with
            {
                Id = Invariant($"{whole.Id}@{(double)share.Times.Start / cutting.Rate:00000.00}"),
                Speaker = whole.Speaker ?? whole.Id,
                Words = whole.Words is null ? null : share.Words,
                Source = new AudioSource(whole.Source.Origin, () => new Waveform(run.Scratch.Read(place), rate).Open()),
            };
        }

        Utterance[] Of(Cutting cutting) =>
        [
            .. Timeline.Read((AudioSource)cutting.Whole.Source, cutting.Shares.Select(share => share.Times), cutting.Rate, rate)
                .Zip(cutting.Shares, (audio, share) => Piece(cutting, share, audio)),
        ];
        return run.Map([.. cuttings.Where(cutting => cutting.Shares.Length > 0)], Of).SelectMany(pieces => pieces);
    }

    /// <summary>A long recording's shares, whose times count samples at a rate.</summary>
    private sealed record Cutting(Utterance Whole, int Rate, TranscriptShare[] Shares, double ErrorRate);
}
