using System.Buffers;
using System.Numerics.Tensors;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Features.Spectra;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Features;

/// <summary>The front end: audio to spectrum to mel energies to statics to vectors, with the chain's stages between.</summary>
/// <remarks>Immutable. Share one between all threads. Audio may have any rate.</remarks>
public sealed class FeatureExtractor
{
    private const int ReadSamples = 16384;

    private readonly SpectrumAnalyzer _analyzer;

    // The chain's stages and the fixed steps, in order. Each fixed step stands at the point that it produces.
    private readonly FrontEndStage[] _steps;

    /// <summary>A front end, with stages of your own if you like. <c>SpeechFeatures</c> makes one for a chain.</summary>
    /// <exception cref="AsrException">A setting is out of range.</exception>
    public FeatureExtractor(FrontEndOptions options, IEnumerable<FrontEndStage>? stages = null)
    {
        options.Validate();
        (Options, Stages, _analyzer) = (options, [.. stages ?? []], new(options));
        List<FrontEndStage> steps = [.. At(FrontEndPoint.Spectrum)];
        steps.Add(At(FrontEndPoint.Filterbank).LastOrDefault() ?? new FilterbankStage(MelScale.Filters(options)));
        steps.AddRange(At(FrontEndPoint.Mel));
        steps.Add(new LinearStage(FrontEndPoint.Statics, new CepstralTransform(options).Forward));
        steps.AddRange(options.HasEnergy ? [new EnergyStage(options)] : []);
        steps.AddRange(FromStatics());
        _steps = [.. steps];
        Dimension = options.SpectrumBins;
        foreach (FrontEndStage step in _steps)
        {
            Dimension = step.OutputWidth(Dimension);
            PoolsSpeaker |= step.PoolsSpeaker;
        }
    }

    /// <summary>Its settings, which include the step between frames.</summary>
    public FrontEndOptions Options { get; }

    /// <summary>The stages that methods added.</summary>
    internal IReadOnlyList<FrontEndStage> Stages { get; }

    /// <summary>The width of the vectors.</summary>
    public int Dimension { get; }

    internal bool PoolsSpeaker { get; }

    /// <summary>Whether the stages amount to HTK's _Z, so that the features still have an <see cref="HtkKind"/>.</summary>
    internal bool OnlySubtractsMean { get; init; }

    /// <summary>The features of one recording: a row for each frame, with c0 or the energy first in each block.</summary>
    /// <exception cref="AsrException">The rate is out of range, or a sample is not a finite number.</exception>
    public UtteranceFeatures Extract(Waveform audio) => Extract(new Utterance("audio", audio.Checked()));

    /// <summary>The features of one utterance by itself.</summary>
    /// <exception cref="InputException">It cannot be read.</exception>
    public UtteranceFeatures Extract(Utterance utterance) => Extract([utterance])[0];

    /// <summary>
    /// The features of a corpus, computed as you ask for them. They come in its order, or a speaker at a time if a stage pools.
    /// </summary>
    /// <exception cref="InputException">An utterance cannot be read.</exception>
    public IEnumerable<UtteranceFeatures> ExtractAll(Corpus corpus) => corpus.Groups(PoolsSpeaker).SelectMany(Extract);

    /// <summary>Statics with their deltas, as the front end computes them.</summary>
    internal static FrameMatrix AddDeltas(FrameMatrix statics, FrontEndOptions options) =>
        StagePipeline.Run(DeltaSteps(options, statics.Width), statics);

    /// <summary>The front end for one live stream, whose stages carry what they learn across its utterances.</summary>
    internal FeatureExtractor ForSession() => new(Options, Stages.Select(stage => stage.ForSession()));

    /// <summary>Begins an utterance whose samples will come at the given rate.</summary>
    internal FeatureStream Start(string id, int rate) => new(id, rate, Options, _analyzer, _steps);

    /// <summary>The features of one speaker's utterances, which stages may pool.</summary>
    internal IReadOnlyList<UtteranceFeatures> Extract(IReadOnlyList<Utterance> speaker)
    {
        FrontEndStage[] steps = [.. _steps];
        for (int i = 0; i < steps.Length; i++)
        {
            if (steps[i].PoolsSpeaker)
            {
                FrontEndStage[] earlier = steps[..i];
                steps[i] = steps[i].ForSpeaker([.. speaker.Select(utterance => Run(utterance, earlier).Vectors)]);
            }
        }

        return [.. speaker.Select(utterance => Run(utterance, steps))];
    }

    /// <summary>The same for those that can be read, since one bad file must not cost a whole speaker.</summary>
    internal IReadOnlyList<UtteranceFeatures> ExtractReadable(
        Utterance[] speaker, Action<Utterance, AsrException> reportFailure)
    {
        try
        {
            return Extract(speaker);
        }
        catch (AsrException failure) when (speaker is [var only])
        {
            reportFailure(only, failure);
            return [];
        }
        catch (AsrException)
        {
            Utterance[] readable = Array.FindAll(speaker, utterance => ExtractReadable([utterance], reportFailure).Count > 0);
            return readable.Length > 0 ? Extract(readable) : [];
        }
    }

    /// <summary>The frames as they leave a point, after the stages there: what one more stage at that point would read.</summary>
    internal FrameMatrix Tap(Utterance utterance, FrontEndPoint point) =>
        Run(utterance, [.. _steps.Where(step => step.Point <= point)]).Vectors;

    internal static void CheckLength(string origin, long samples, int rate)
    {
        if (samples > Limits.RecordingHours * 3600L * rate)
        {
            throw new InputException(
                origin, $"is longer than the limit of {Limits.RecordingHours} hours. Cut it up, or decode it live.");
        }
    }

    private static IEnumerable<FrontEndStage> DeltaSteps(FrontEndOptions options, int statics) =>
        Enumerable.Repeat<FrontEndStage>(new DeltaStage(statics, options.DeltaWindow), options.DeltaOrder);

    private IEnumerable<FrontEndStage> At(FrontEndPoint point) => Stages.Where(stage => stage.Point == point);

    private FrontEndStage[] FromStatics()
    {
        int statics = Options.Statics;
        foreach (FrontEndStage stage in At(FrontEndPoint.Statics))
        {
            statics = stage.OutputWidth(statics);
        }

        return [.. At(FrontEndPoint.Statics), .. DeltaSteps(Options, statics), .. At(FrontEndPoint.Vectors)];
    }

    private UtteranceFeatures Run(Utterance utterance, FrontEndStage[] steps) =>
        utterance.Source is FeatureSource ready
            ? new(utterance.Id, Continue(ready, steps))
            : Analyze(utterance.Id, (AudioSource)utterance.Source, steps);

    private UtteranceFeatures Analyze(string id, AudioSource source, FrontEndStage[] steps)
    {
        using AudioStream audio = source.Open();
        FeatureStream stream = new(id, audio.Rate, Options, _analyzer, steps);
        CheckLength(source.Origin, audio.SamplesLeft ?? 0, audio.Rate);
        stream.Expect((double)(audio.SamplesLeft ?? 0) / audio.Rate);
        float[] block = ArrayPool<float>.Shared.Rent(ReadSamples);
        long samples = 0;
        for (int count; (count = audio.Read(block)) > 0;)
        {
            CheckLength(source.Origin, samples += count, audio.Rate);
            stream.Collect(block.AsSpan(0, count));
        }

        ArrayPool<float>.Shared.Return(block);
        stream.End();

        // A sample that is not a number spreads to its frame's energies, and a sum finds it at no cost to speak of.
        return stream.Features.Mel is { } mel && !float.IsFinite(TensorPrimitives.Sum(mel.Values))
            ? throw new InputException(source.Origin, "holds samples that are not finite numbers. Export the audio again.")
            : stream.Features;
    }

    // Ready-made features join the flow as statics. Their own deltas are kept unless a stage rewrites the statics.
    private FrameMatrix Continue(FeatureSource source, FrontEndStage[] steps)
    {
        int fixedSteps = _steps.Length - FromStatics().Length;
        if (steps.Length < fixedSteps || Stages.Any(stage => stage.Point < FrontEndPoint.Statics))
        {
            throw new InputException(source.Origin, "holds features, but a method in the chain needs the audio itself.");
        }

        FrameMatrix frames = source.Read();
        int statics = Options.Statics, full = statics * (Options.DeltaOrder + 1);
        if (frames.Width != statics && frames.Width != full)
        {
            throw new InputException(
                source.Origin, $"has {frames.Width} values a frame, but the model needs {statics}, or {full} with deltas.");
        }

        FrontEndStage[] rest = steps[fixedSteps..];
        return frames.Width == full && rest.Length >= Options.DeltaOrder && !At(FrontEndPoint.Statics).Any()
            ? StagePipeline.Run(rest[Options.DeltaOrder..], frames)
            : StagePipeline.Run(rest, frames.Columns(0, statics));
    }
}
