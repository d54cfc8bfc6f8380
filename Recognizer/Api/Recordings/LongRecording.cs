using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Verification;
using AsrEngine.Live;

namespace AsrEngine.Recordings;

/// <summary>What was heard in one stretch of a recording.</summary>
/// <param name="Number">Its place among all the stretches.</param>
/// <param name="Times">Where it lies.</param>
/// <param name="Verified">Its words, in its own frames.</param>
internal sealed record HeardStretch(int Number, Timeline Times, Verified Verified)
{
    public IReadOnlyList<WordSegment> Words => Verified.Best.Words;
}

/// <summary>
/// A recording that is cut, on the road of a stream: each stretch gets its own noise, and the speaker's state carries on. Only
/// words are kept from one stretch to the next, so whatever needs the audio again reads it again.
/// </summary>
internal sealed class LongRecording(Utterance utterance, AttachedChain chain, CancellationToken cancellation)
{
    // A word is judged beside the voices within so many seconds of it.
    private const int LevelSeconds = 300;

    // The most speech that is ever searched at once.
    private const int LongestSentenceSeconds = 120;

    // The samples in the recording, once it has been followed to its end.
    private long _length;

    private FrontEndOptions FrontEnd => chain.Extractor.Options;

    public Utterance Utterance => utterance;

    public IEnumerable<Excerpt> Stretches() => Segmenter.Cut((AudioSource)utterance.Source, FrontEnd.Rate);

    public IEnumerable<Excerpt> Read(IReadOnlyList<Timeline> excerpts) =>
        Timeline.Read((AudioSource)utterance.Source, excerpts, FrontEnd.Rate, FrontEnd.Rate)
            .Zip(excerpts, (audio, times) => new Excerpt(audio, times));

    /// <summary>The path of the whole recording, which is a sentence of the pipeline's grammar if the speech allows.</summary>
    public Hypothesis Recognize(Pipeline pipeline)
    {
        List<HeardStretch> heard = Hear(pipeline.ForParts);
        List<HeardStretch> spoken = heard.FindAll(stretch => stretch.Words.Count > 0);
        Hypothesis InRecording(HeardStretch stretch) => stretch.Verified.Best.InRecording(stretch.Times, FrontEnd.StepSamples);
        WordSegment[] all = [.. spoken.SelectMany(stretch => stretch.Verified.Best.Segments)];

        // Like a stream, a long recording may hold one sentence after another.
        bool isSentence = pipeline.ForParts == pipeline || pipeline.IsSentence(all);
        bool isSeries = !isSentence && _length > Segmenter.WindowSeconds * FrontEnd.Rate
            && (pipeline.IsSeries(all) || spoken.Count(stretch => pipeline.IsSeries(stretch.Verified.Best.Segments)) > 1);
        bool isTooLong = spoken.Sum(stretch => stretch.Times.Length) > LongestSentenceSeconds * FrontEnd.Rate;
        if (spoken.Count == 0 || isSeries || isTooLong || (isSentence && (spoken.Count > 1 || pipeline.ForParts == pipeline)))
        {
            bool isComplete = isSentence || (isSeries && pipeline.IsSeries(all));
            return Retiming.Join([.. heard.Select(InRecording)]) with { IsComplete = isComplete };
        }

        // Or else it holds one sentence, and one search without the long pauses finds it.
        Excerpt speech = Read([Timeline.Join(spoken.Select(stretch => stretch.Times))]).Single();
        return Search(pipeline, speech).Verified.Best.InRecording(speech.Times, FrontEnd.StepSamples);
    }

    /// <summary>Takes an excerpt down a pipeline as a recording of its own.</summary>
    public PipelineOutput Search(Pipeline pipeline, Excerpt excerpt) =>
        pipeline.Run([new(chain.Extractor.Extract(excerpt.Audio), () => excerpt.Audio)], SpeakerState.Unknown, cancellation)
            .Single();

    /// <summary>The words of each stretch that is not steady noise.</summary>
    public List<HeardStretch> Hear(Pipeline pipeline)
    {
        List<HeardStretch> heard = [];
        foreach (var (number, excerpt, (_, verified)) in Follow(pipeline))
        {
            heard.Add(new(number, excerpt.Times, verified with { Best = verified.Best with { Alignment = null } }));
        }

        // A stream knows the speaker's level only from earlier words. A recording has the later ones too.
        double SecondsOf(HeardStretch stretch) => (double)stretch.Times.Start / FrontEnd.Rate;
        IEnumerable<(HeardWord, double)> Near(HeardStretch here) =>
            from other in heard
            where Math.Abs(SecondsOf(other) - SecondsOf(here)) <= LevelSeconds
            from word in other.Verified.Heard
            select (word, SecondsOf(other) - SecondsOf(here));
        return heard.ConvertAll(stretch => stretch.Verified.Heard.Count == 0 ? stretch : stretch with
        {
            Verified = pipeline.JudgeAgain(stretch.Verified, Near(stretch)),
        });
    }

    /// <summary>Takes the stretches down a pipeline, one after another.</summary>
    public IEnumerable<(int Number, Excerpt Excerpt, PipelineOutput Output)> Follow(Pipeline pipeline)
    {
        StreamHistory history = StreamHistory.Empty;
        FeatureExtractor session = chain.Extractor.ForSession();
        foreach (var (number, excerpt) in Stretches().Index())
        {
            cancellation.ThrowIfCancellationRequested();
            _length = excerpt.End;
            if (!excerpt.IsSteady)
            {
                PipelineInput Mark(PipelineInput input) => input with { MayLackSpeech = !excerpt.IsOfShort };
                var (output, after) =
                    history.Recognize(pipeline, excerpt.Audio, () => session.Extract(excerpt.Audio), Mark, cancellation);
                history = output.Verified.Best.Words.Count > 0 ? after : history;
                yield return (number, excerpt, output);
            }
        }
    }
}
