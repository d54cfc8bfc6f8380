using System.Numerics.Tensors;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.MissingData;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Recordings;

namespace AsrEngine.Experiments.Pictures;

/// <summary>What a chain made of one utterance or one stretch, for <c>asr inspect</c>, <c>asr draw</c> and reports.</summary>
internal sealed class Findings
{
    private readonly SpeechRecognizer _recognizer;
    private readonly Acoustics _acoustics;
    private readonly UtteranceFeatures _plain;
    private readonly CepstralTransform _transform;

    private Findings(SpeechRecognizer recognizer, Utterance utterance, PipelineOutput output)
    {
        (_recognizer, _acoustics) = (recognizer, output.Acoustics);
        Result = recognizer.Describe(utterance.Id, output.Verified.Best);
        _plain = new FeatureExtractor(FrontEnd).Extract(utterance);
        _transform = new(FrontEnd);
    }

    public Recognition Result { get; }

    /// <summary>In seconds, if it is a stretch of a recording that was cut.</summary>
    public (double Start, double End)? Stretch { get; private init; }

    public FrontEndOptions FrontEnd => _recognizer.Model.FrontEnd;

    /// <summary>The observed log mel energies, or null for ready-made features.</summary>
    public FrameMatrix? Mel => _plain.Mel;

    /// <summary>The noise, the channel and every offset, in decibels for each mel band.</summary>
    public IReadOnlyList<Estimate> Spectra => field ??= !IsInMelDomain ? [] :
    [
        .. Offsets().Select(offset => new Estimate(offset.Name, EstimateKind.Numbers, Decibels(offset.Values))),
    ];

    /// <summary>All else that was estimated, in the units of the features.</summary>
    public IEnumerable<Estimate> Others =>
    [
        .. Offsets().Select(offset => offset with { Name = $"{offset.Name}_statics" }),
        .. _acoustics.Noise is { } noise ? new Estimate[] { new("noise_variance", EstimateKind.Numbers, noise.Variance) } : [],
        .. Numbered(_acoustics.Estimates).Where(estimate => estimate.Kind != EstimateKind.Offset),
    ];

    /// <summary>The power of the words over that of the estimated noise, in the mel bands and so after pre-emphasis.</summary>
    public double? SnrDecibels
    {
        get
        {
            if (_acoustics.Noise is not { } noise || Result.Hypothesis!.Words is not [_, ..] words)
            {
                return null;
            }

            double Power(float[] statics) => Decibels(new(statics.Length, statics)).Sum(level => Math.Pow(10, level / 10));
            double total = words.SelectMany(word => Enumerable.Range(word.FirstFrame, word.FrameCount))
                .Average(t => Power(_acoustics.Features.Vectors[t][.._transform.Statics].ToArray()));
            return 10 * Math.Log10(Math.Max(total / Power(noise.Mean) - 1, 0.01));
        }
    }

    /// <summary>The missing-data mask, if there is one.</summary>
    public FrameMatrix? Reliability => _acoustics.Estimates.FirstOrDefault(each => each.Name == Mask.Name)?.Values;

    // A stage that the HMMs were trained through may leave vectors that no longer stand for a spectrum.
    private bool IsInMelDomain => Mel is not null && _plain.Vectors.Width == _acoustics.Features.Vectors.Width
        && !_recognizer.Chain.Chain.Steps.Any(step =>
            step.Traits.Place is MethodPlace.Filterbank or MethodPlace.Vectors && step.Needs(MethodNeeds.MatchedModel));

    private bool HasOtherFeatures => _plain.Vectors.Width == _acoustics.Features.Vectors.Width
        && !_acoustics.Features.Vectors.Values.SequenceEqual(_plain.Vectors.Values);

    /// <summary>
    /// Recognises the utterances that are wanted, each with the rest of its speaker's if the chain pools them. A recording that
    /// is cut gives each stretch that has words. With <paramref name="everyFrame"/>, none is cut or loses its muted frames.
    /// </summary>
    public static IEnumerable<Findings> Of(
        SpeechRecognizer recognizer, Corpus corpus, string? onlyId, bool everyFrame, CancellationToken cancellation = default)
    {
        bool IsWanted(Utterance utterance) => onlyId is null || utterance.Id == onlyId;
        Recording Read(Utterance each) => everyFrame ? Recording.AsItIs(each) : Recording.Read(each, recognizer.Chain);
        foreach (Utterance[] speaker in corpus.Groups(recognizer.Chain.PoolsSpeaker).Where(speaker => speaker.Any(IsWanted)))
        {
            Recording[] all = Array.ConvertAll(speaker, Read), whole = Array.FindAll(all, recording => !recording.IsCut);
            var features = recognizer.Chain.Extractor.Extract([.. whole.Select(recording => recording.Utterance)]);
            IEnumerable<Findings> ofWhole =
                from pair in whole.Zip(recognizer.Run(whole, features, cancellation))
                where IsWanted(pair.First.Utterance)
                select new Findings(recognizer, pair.First.Utterance, pair.Second);
            IEnumerable<Findings> ofStretches = all.Where(recording => recording.IsCut && IsWanted(recording.Utterance))
                .SelectMany(recording => OfStretches(recognizer, new(recording.Utterance, recognizer.Chain, cancellation)));
            foreach (Findings found in ofWhole.Concat(ofStretches))
            {
                yield return found;
            }
        }
    }

    /// <summary>
    /// What compensation did. A method that changes the features is shown by taking them back to log mel energies, and one that
    /// changes the model by the spectrum that the model expects along the best path.
    /// </summary>
    public IEnumerable<Spectrogram> Spectrograms()
    {
        if (!IsInMelDomain)
        {
            yield break;
        }

        FrameMatrix compensated = ToMel(_acoustics.Features.Vectors);
        if (HasOtherFeatures)
        {
            yield return new("The features, after compensation", compensated);
        }

        if (_acoustics.Noise is { } noise)
        {
            float[] floor = [.. ToMel(new(noise.Mean.Length, noise.Mean)).Values];
            float[] above =
                [.. compensated.Values.ToArray().Select((cell, i) => Math.Clamp(cell - floor[i % floor.Length], 0, 1))];
            yield return new("The estimated noise: cells near or under it are grey", Mel!) { Mask = new(floor.Length, above) };
        }

        MixtureSet trained = _recognizer.Model.Hmms.Mixtures;
        if (_acoustics.Scorer.Gaussians is { } gaussians && gaussians != trained
            && _recognizer.Pipeline.NewDecoder().Decode(_acoustics, SearchDetail.States).Alignment is { } path)
        {
            yield return new("The model, before compensation", ToMel(Expected(trained, path)));
            yield return new("The model, after compensation", ToMel(Expected(gaussians, path)));
        }
    }

    // Words are final only once all are heard, and no stretch's acoustics are kept until then. So this takes two passes.
    private static IEnumerable<Findings> OfStretches(SpeechRecognizer recognizer, LongRecording recording)
    {
        Pipeline pipeline = recognizer.Pipeline.ForParts;
        var spoken = recording.Hear(pipeline).Where(each => each.Words.Count > 0).ToDictionary(each => each.Number);
        Findings Of(Excerpt excerpt, PipelineOutput output) =>
            new(recognizer, Recording.With(recording.Utterance, excerpt), output)
            {
                Stretch = ((double)excerpt.Times.Start / excerpt.Audio.Rate, (double)excerpt.Times.End / excerpt.Audio.Rate),
            };

        // With no words anywhere, the first stretch shows the noise.
        return spoken.Count == 0
            ? from first in recording.Stretches().Take(1)
              select Of(first, recording.Search(pipeline, first) with { Verified = new(new([], 0, true), null, true, null) })
            : from each in recording.Follow(pipeline)
              where spoken.ContainsKey(each.Number)
              select Of(each.Excerpt, each.Output with { Verified = spoken[each.Number].Verified });
    }

    // Two methods may give one name to their estimates.
    private static IEnumerable<Estimate> Numbered(IEnumerable<Estimate> estimates) => estimates.GroupBy(each => each.Name)
        .SelectMany(same => same.Select((each, i) => i == 0 ? each : each with { Name = $"{each.Name}_{i + 1}" }));

    /// <summary>The mean of each frame's state.</summary>
    private static FrameMatrix Expected(MixtureSet mixtures, Alignment path)
    {
        FrameMatrix means = new(mixtures.Dimension, path.Occupations.Length);
        foreach (var (frame, state, _) in path.Occupations.Span)
        {
            for (int g = mixtures.First(state); g < mixtures.First(state) + mixtures.SizeOf(state); g++)
            {
                TensorPrimitives.MultiplyAdd(mixtures.Mean(g), mixtures.Weights[g], means[frame], means[frame]);
            }
        }

        return means;
    }

    private IEnumerable<Estimate> Offsets()
    {
        List<Estimate> offsets = _acoustics.Noise is { } noise
            ? [new("noise", EstimateKind.Offset, noise.Mean), new("channel", EstimateKind.Offset, noise.Channel)]
            : [];
        offsets.AddRange(_acoustics.Estimates.Where(estimate => estimate.Kind == EstimateKind.Offset));
        if (HasOtherFeatures)
        {
            FrameMatrix after = _acoustics.Features.Vectors;
            float MeanChange(int i) => Enumerable.Range(0, after.Count).Average(t => after[t][i] - _plain.Vectors[t][i]);
            offsets.Add(new("mean_change", EstimateKind.Offset, [.. Enumerable.Range(0, FrontEnd.Statics).Select(MeanChange)]));
        }

        return Numbered(offsets);
    }

    private float[] Decibels(FrameMatrix statics) =>
        [.. ToMel(statics).Values.ToArray()
            .Select(log => log * (FrontEnd.Spectrum == SpectrumKind.Power ? 10 : 20) / MathF.Log(10))];

    private FrameMatrix ToMel(FrameMatrix vectors)
    {
        FrameMatrix mel = new(_transform.Bands, vectors.Count);
        for (int t = 0; t < vectors.Count; t++)
        {
            for (int band = 0; band < _transform.Bands; band++)
            {
                for (int i = 0; i < Math.Min(_transform.Statics, vectors.Width); i++)
                {
                    mel[t][band] += (float)(_transform.Inverse[band, i] * vectors[t][i]);
                }
            }
        }

        return mel;
    }
}
