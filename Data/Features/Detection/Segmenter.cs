using System.Buffers;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using static AsrEngine.Data.Features.Detection.BandLevels;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// Reads a recording as stretches that each have one noise. An ordinary one stays whole. One that is long, has a long pause or
/// changes its noise is cut at every pause. It holds one window of audio at a time.
/// </summary>
internal sealed class Segmenter : IDisposable
{
    /// <summary>A longer recording is always cut.</summary>
    public const int WindowSeconds = 40;

    // A recording over the first length is cut if it has a pause of the second.
    private static readonly int LongestShort = Blocks(12), LongPause = Blocks(2.5);

    // A sound keeps so much of a long pause on each side, which shows its noise.
    private static readonly int Margin = Blocks(0.6);
    private static readonly int ShortestStretch = Blocks(1.5), LongestStretch = Blocks(20), LookAhead = Blocks(5);

    private readonly AudioStream _audio;
    private readonly Resampler _resampler;
    private readonly string _origin;
    private readonly int _rate;
    private float[] _window = ArrayPool<float>.Shared.Rent(1 << 16);
    private int _count;
    private long _start;
    private bool _hasEnded, _startsAtChange;

    private Segmenter(AudioSource source, int? rate)
    {
        (_audio, _origin) = (source.Open(), source.Origin);
        _rate = rate ?? _audio.Rate;
        _resampler = new(_audio.Rate, _rate);
    }

    /// <summary>At least one excerpt, at a rate or at the recording's own. Each is read when it is asked for.</summary>
    /// <exception cref="InputException">The audio is missing or damaged.</exception>
    public static IEnumerable<Excerpt> Cut(AudioSource source, int? rate = null)
    {
        using Segmenter segmenter = new(source, rate);
        do
        {
            segmenter.Fill();
            foreach (Excerpt excerpt in segmenter.CutWindow())
            {
                yield return excerpt;
            }
        }
        while (segmenter._count > 0 || !segmenter._hasEnded);
    }

    public void Dispose()
    {
        _audio.Dispose();
        ArrayPool<float>.Shared.Return(_window);
    }

    private static SortedSet<int> Cuts(Pauses pauses, int count)
    {
        SortedSet<int> cuts = [0, .. pauses.Changes, count];
        int QuietestNear(int block) => pauses.Quietest(block - Margin / 3, block + Margin / 3);
        foreach (var (first, end) in pauses.Find())
        {
            bool IsClear(int cut, int reach) => cuts.GetViewBetween(cut - reach, cut + reach).Count == 0;
            int third = (end - first) / 3;
            if (end - first > 3 * Margin)
            {
                // A soft voice beside a loud one passes for a pause, so even here a cut looks for a gap.
                int[] both = [QuietestNear(first + Margin), QuietestNear(end - Margin)];
                cuts.UnionWith([.. both.Where(cut => IsClear(cut, Margin))]);
            }
            else if (pauses.Quietest(first + third, end - third) is var cut && IsClear(cut, ShortestStretch))
            {
                cuts.Add(cut);
            }
        }

        for (int first = 0; first < count; first = cuts.GetViewBetween(first + 1, count).Min)
        {
            if (cuts.GetViewBetween(first + 1, first + LongestStretch).Count == 0)
            {
                cuts.Add(pauses.Quietest(first + LongestStretch / 3, first + LongestStretch - Margin));
            }
        }

        return cuts;
    }

    private void Fill()
    {
        Span<float> block = stackalloc float[4096];
        while (!_hasEnded && _count <= WindowSeconds * _rate)
        {
            int read = _audio.Read(block);
            _hasEnded = read == 0;
            ReadOnlySpan<float> samples = _hasEnded ? _resampler.Flush() : _resampler.Push(block[..read]);
            if (_count + samples.Length > _window.Length)
            {
                float[] larger = ArrayPool<float>.Shared.Rent(2 * (_count + samples.Length));
                _window.AsSpan(0, _count).CopyTo(larger);
                ArrayPool<float>.Shared.Return(_window);
                _window = larger;
            }

            samples.CopyTo(_window.AsSpan(_count));
            _count += samples.Length;
        }

        FeatureExtractor.CheckLength(_origin, _start == 0 ? _audio.SamplesLeft ?? 0 : 0, _audio.Rate);
        FeatureExtractor.CheckLength(_origin, _start + _count, _rate);
        _ = new Waveform(_window.AsMemory(0, _count), _rate).Checked(_origin);
    }

    private List<Excerpt> CutWindow()
    {
        ReadOnlyMemory<float> samples = _window.AsMemory(0, _hasEnded ? _count : WindowSeconds * _rate);
        BandLevels levels = BandLevels.Of(samples.Span, _rate);
        List<Range> muted = Muting.Find(samples, levels);
        Pauses pauses = new(levels, muted);
        int heard = levels.Count - muted.Sum(run => run.End.Value - run.Start.Value) / levels.BlockSamples;
        bool isShort = _start == 0 && _hasEnded
            && (heard <= LongestShort || !pauses.Find().Exists(pause => pause.End - pause.First >= LongPause));
        if (isShort && pauses.Changes.Count == 0)
        {
            _count = 0;
            return [Excerpt.Without(muted, new(samples.ToArray(), _rate)) with { IsWhole = true }];
        }

        int[] cuts = [.. Cuts(pauses, levels.Count).Where(cut => _hasEnded || cut <= levels.Count - LookAhead)];
        int SampleAt(int cut) => cut == levels.Count ? _count : cut * levels.BlockSamples;
        float[] Copy(int first, int end) => _window[SampleAt(first)..SampleAt(end)];
        List<Excerpt> excerpts =
        [
            .. cuts.Zip(cuts.Skip(1), (first, end) =>
                Excerpt.Unmuted(new(Copy(first, end), _rate), _start + SampleAt(first)) with
                {
                    IsOfShort = isShort,
                    IsSteady = pauses.IsSteady(first, end),
                    HasNewNoise = first == 0 ? _startsAtChange : pauses.Changes.Contains(first),
                }),
        ];
        int done = SampleAt(cuts[^1]);
        _window.AsSpan(done.._count).CopyTo(_window);
        (_start, _count, _startsAtChange) = (_start + done, _count - done, pauses.Changes.Contains(cuts[^1]));
        return excerpts;
    }
}
