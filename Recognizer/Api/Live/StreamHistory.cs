using System.Globalization;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Verification;

namespace AsrEngine.Live;

/// <summary>
/// What a stream's utterances leave for the next. Immutable, so that an attempt which is not kept leaves nothing.
/// </summary>
/// <param name="Speaker">The state after them all.</param>
/// <param name="Recent">The last few, if a method must see them again, each with its path and the state before it.</param>
internal sealed record StreamHistory(SpeakerState Speaker, (Waveform Audio, Alignment Path, SpeakerState Before)[] Recent)
{
    private const double RecentSeconds = 6;

    public static StreamHistory Empty { get; } = new(SpeakerState.Unknown, []);

    /// <summary>Takes an utterance down the pipeline. Returns its words, and the history if it is kept.</summary>
    /// <param name="pipeline">Has its grammar.</param>
    /// <param name="audio">Its samples so far.</param>
    /// <param name="followed">Gives its features from a front end that has followed the stream, if the chain allows one.</param>
    /// <param name="mark">Says what else the pipeline should know of it.</param>
    /// <param name="cancellation">Stops the search.</param>
    public (PipelineOutput Output, StreamHistory After) Recognize(
        Pipeline pipeline,
        Waveform audio,
        Func<UtteranceFeatures> followed,
        Func<PipelineInput, PipelineInput> mark,
        CancellationToken cancellation)
    {
        AttachedChain chain = pipeline.Chain;
        IEnumerable<Utterance> utterances = Recent.Select(each => each.Audio).Append(audio)
            .Select((samples, i) => new Utterance(i.ToString("000", CultureInfo.InvariantCulture), samples));
        bool isFinal = !chain.NeedsEarlierUtterances
            && chain.Extractor.Stages.All(stage => stage.LookAhead != FrontEndStage.WholeUtterance);
        IReadOnlyList<UtteranceFeatures> features = isFinal ? [followed()] : chain.Extractor.Extract([.. utterances]);
        PipelineInput[] inputs =
        [
            .. Recent.Zip(features, (each, own) => new PipelineInput(own, () => each.Audio) { Settled = each.Path }),
            mark(new(features[^1], () => audio) { IsCut = true }),
        ];
        SpeakerState known = Recent is [var oldest, ..] ? oldest.Before.With(Speaker.Find<SpeechLevel>()) : Speaker;
        var (acoustics, verified) = pipeline.Run(inputs, known, cancellation).Single();

        var recent =
            chain.NeedsEarlierUtterances && verified.Best.Alignment is { } path ? [.. Recent, (audio, path, Speaker)] : Recent;
        while (recent.Skip(1).Sum(each => each.Audio.Seconds) >= RecentSeconds)
        {
            recent = recent[1..];
        }

        return (new(acoustics, verified), new(acoustics.Speaker, recent));
    }
}
