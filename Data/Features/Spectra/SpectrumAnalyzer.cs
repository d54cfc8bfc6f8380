using System.Buffers;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Features.Spectra;

/// <summary>From samples to spectra, 16 frames at a time: offset removal, pre-emphasis, Hamming window, FFT.</summary>
internal sealed class SpectrumAnalyzer
{
    private const int Height = Columns.Height;

    private readonly FrontEndOptions _options;
    private readonly RealFft _fft;
    private readonly float[] _window;
    private readonly int[] _phaseOffsets;
    private readonly int _step, _phaseLength;

    public SpectrumAnalyzer(FrontEndOptions options)
    {
        (_options, _fft, _step) = (options, new(options.FftSize), options.StepSamples);
        (_window, _phaseOffsets) = (new float[options.WindowSamples], new int[options.WindowSamples]);
        _phaseLength = Height + (_window.Length - 1) / _step;
        for (int i = 0; i < _window.Length; i++)
        {
            _window[i] = (float)(0.54 - 0.46 * Math.Cos(Math.Tau * i / (_window.Length - 1)));
            _phaseOffsets[i] = i % _step * _phaseLength + i / _step;
        }
    }

    /// <summary>The samples that a full block of frames covers.</summary>
    public int BlockSamples => (Height - 1) * _step + _window.Length;

    /// <summary>Writes the spectra of the frames in <paramref name="samples"/>, at most a block's worth, as columns.</summary>
    public void Analyze(ReadOnlySpan<float> samples, Span<float> spectra)
    {
        int phaseValues = _step * _phaseLength;
        float[] scratch = ArrayPool<float>.Shared.Rent(phaseValues + _fft.Size * Height);
        Span<float> phases = scratch.AsSpan(0, phaseValues), work = scratch.AsSpan(phaseValues, _fft.Size * Height);
        SortByPhase(samples[..Math.Min(samples.Length, BlockSamples)], phases);
        switch (Lanes.Widest)
        {
            case 16:
                Transform<Lanes512>(phases, work, spectra);
                break;
            case 8:
                Transform<Lanes256>(phases, work, spectra);
                break;
            default:
                Transform<Lanes128>(phases, work, spectra);
                break;
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    // Puts samples that lie one step apart side by side, so that sample i of consecutive frames is one vector load.
    private void SortByPhase(ReadOnlySpan<float> samples, Span<float> phases)
    {
        var (steps, rest) = Math.DivRem(samples.Length, _step);
        phases.Clear();
        Columns.Transpose(samples, _step, steps, _step, phases, _phaseLength);
        Columns.Transpose(samples[^rest..], _step, 1, rest, phases[steps..], _phaseLength);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform<T>(ReadOnlySpan<float> phases, Span<float> work, Span<float> spectra)
        where T : struct, ILanes<T>
    {
        int[] slots = _fft.Slots, offsets = _phaseOffsets;
        float[] window = _window;
        ref float output = ref spectra[..(_options.SpectrumBins * Height)][0];
        for (int lane = 0; lane < Height; lane += T.Count)
        {
            ref readonly float samples = ref phases[lane];
            T mean = default, emphasis = T.All((float)-_options.PreEmphasis);
            if (_options.RemoveOffset)
            {
                foreach (int offset in offsets)
                {
                    mean += T.Load(in samples, offset);
                }

                mean *= T.All(1f / offsets.Length);
            }

            work[..(slots.Length * T.Count)].Clear();
            T previous = T.Load(in samples) - mean;
            for (int i = 0; i < window.Length; i++)
            {
                T sample = T.Load(in samples, offsets[i]) - mean;
                (T.MultiplyAdd(previous, emphasis, sample) * T.All(window[i])).Store(ref work[slots[i] * T.Count]);
                previous = sample;
            }

            _fft.Power<T>(work, spectra[lane..]);
            if (_options.Spectrum == SpectrumKind.Magnitude)
            {
                for (nint at = lane, end = _options.SpectrumBins * Height; at < end; at += Height)
                {
                    T.Sqrt(T.Load(in output, at)).Store(ref output, at);
                }
            }
        }
    }
}
