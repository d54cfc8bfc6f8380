using AsrEngine.Data.Audio;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Features.Spectra;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Features;

/// <summary>
/// The front end at work on one utterance: push samples, and its features grow. Chunk sizes do not change them.
/// </summary>
internal sealed class FeatureStream
{
    private const int MostFramesReserved = 1 << 21;

    private readonly SpectrumAnalyzer _analyzer;
    private readonly SampleBuffer _buffer;
    private readonly Resampler? _resampler;
    private readonly FilterbankStage? _directFilterbank;
    private readonly EnergyStage? _energy;
    private readonly FrameMatrix _analyzed;
    private readonly StagePipeline _pipeline;
    private readonly float[] _spectra;
    private readonly AudioStage[] _audioStages;
    private readonly List<float> _held = [];
    private readonly int _window, _step, _rate;
    private readonly double _frameSeconds;

    public FeatureStream(string id, int rate, FrontEndOptions options, SpectrumAnalyzer analyzer, FrontEndStage[] stages)
    {
        if (options.Kind == FeatureKind.ReadyMade)
        {
            throw new InputException(id, "is audio, but the model takes only ready-made features like those it was trained on.");
        }

        _rate = options.Rate;
        _audioStages = [.. stages.OfType<AudioStage>()];
        stages = Array.FindAll(stages, stage => stage is not AudioStage);
        if (options.HasEnergy)
        {
            _energy = new(options);
            stages = Array.ConvertAll(stages, stage => stage is EnergyStage ? _energy : stage);
        }

        (_analyzer, _window, _step, _frameSeconds) = (analyzer, options.WindowSamples, options.StepSamples, options.FrameSeconds);
        _buffer = new(analyzer.BlockSamples, options.Dither);
        _resampler = rate == options.Rate ? null : new(rate, options.Rate);
        _spectra = new float[options.SpectrumBins * Columns.Height];

        // With no stage before the filters, spectra go straight into them and are never stored.
        _directFilterbank = stages.Length > 0 ? stages[0] as FilterbankStage : null;
        _analyzed = new(_directFilterbank?.OutputWidth(options.SpectrumBins) ?? options.SpectrumBins);
        _pipeline = _directFilterbank is null ? new(stages, _analyzed, null) : new(stages[1..], _analyzed, _analyzed);
        Features = new(id, _pipeline.Output, _pipeline.Mel);
        Features.Mel?.IsGrowing = true;
    }

    public UtteranceFeatures Features { get; }

    /// <summary>Adds samples on the scale -1 to 1, at the rate given at the start.</summary>
    public void Push(ReadOnlySpan<float> samples)
    {
        Take(_resampler is null ? samples : _resampler.Push(samples));
        _pipeline.Advance(ended: false);
    }

    /// <summary>Makes room for a recording whose length is known.</summary>
    public void Expect(double seconds) =>
        _analyzed.Reserve(_directFilterbank is null ? 0 : (int)Math.Min(seconds / _frameSeconds + 1, MostFramesReserved));

    /// <summary>Adds samples whose features can wait for <see cref="End"/>, which sizes each matrix once.</summary>
    public void Collect(ReadOnlySpan<float> samples)
    {
        Take(_resampler is null ? samples : _resampler.Push(samples));
        if (_directFilterbank is null)
        {
            // Spectra are too wide to keep.
            _pipeline.Advance(ended: false);
        }
    }

    /// <summary>Marks the end of the utterance, which releases the frames held back as look-ahead.</summary>
    public void End()
    {
        if (_resampler is not null)
        {
            Take(_resampler.Flush());
        }

        Release(_held.Count);
        _pipeline.Finish(_analyzed.Count);
        Features.Mel?.IsGrowing = false;
    }

    private void Take(ReadOnlySpan<float> samples)
    {
        if (_audioStages.Length == 0)
        {
            Frame(samples);
            return;
        }

        _held.AddRange(samples);
        while (_held.Count >= AudioStage.MostSeconds * _rate)
        {
            Release(AudioStage.MostSeconds * _rate);
        }
    }

    private void Release(int count)
    {
        Waveform held = new(_held[..count].ToArray(), _rate);
        _held.RemoveRange(0, count);
        Frame(_audioStages.Aggregate(held, (audio, stage) => stage.Rewrite(audio)).Samples.Span);
    }

    private void Frame(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            samples = samples[_buffer.Take(samples)..];
            if ((_buffer.IsFull || samples.IsEmpty) && _buffer.Samples.Length >= _window)
            {
                AnalyzeBlock(1 + (_buffer.Samples.Length - _window) / _step);
            }
        }
    }

    private void AnalyzeBlock(int frames)
    {
        _analyzer.Analyze(_buffer.Samples, _spectra);
        _energy?.Measure(_buffer.Samples, frames);
        _buffer.Drop(frames * _step);
        if (_directFilterbank is null)
        {
            Columns.ToRows(_spectra, frames, _analyzed.Width, _analyzed.Width, _analyzed.Append(frames));
        }
        else
        {
            _directFilterbank.Filter(_spectra, frames, _analyzed.Append(frames));
        }
    }
}
