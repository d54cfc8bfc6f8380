using System.Numerics.Tensors;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// Follows the magnitude of the noise in each band, frame by frame, from the past alone. The estimate is an average over the
/// pauses. The least recent level of each band fences it in, so that it recovers when the noise jumps or speech comes first.
/// </summary>
/// <remarks>Not thread-safe: create one per stream.</remarks>
/// <param name="bands">The width of a frame.</param>
/// <param name="frameSeconds">The step between frames.</param>
/// <param name="windowSeconds">How far back the least level is sought. A sound that lasts longer counts as noise.</param>
internal sealed class NoiseTracker(int bands, double frameSeconds, double windowSeconds = 0.75)
{
    // The window moves in steps, so that only the minimum of each step need be kept.
    private const int WindowSteps = 5;

    private const double AverageSeconds = 0.2, SmoothingSeconds = 0.03;

    // A frame is a pause if its bands stand, on average, less than this factor above the noise.
    private const float PauseRatio = 1.2f;

    // The noise lies between these multiples of the least recent level.
    private const float LeastOverMinimum = 1.1f, MostOverMinimum = 2.5f;

    // Far below the least step of 16-bit audio on any scale, and enough to keep ratios finite in digital silence.
    private const float Tiny = 1e-12f;

    private readonly float[] _noise = new float[bands], _smoothed = new float[bands], _scratch = new float[bands];
    private readonly float[] _minimum = new float[bands];
    private readonly float[][] _stepMinima = [.. Enumerable.Range(0, WindowSteps).Select(_ => new float[bands])];
    private readonly int _stepFrames = Math.Max(1, (int)Math.Round(windowSeconds / WindowSteps / frameSeconds));
    private long _frames;

    /// <summary>Takes the next frame's magnitudes and returns the noise's, which are valid until the next call.</summary>
    public ReadOnlySpan<float> Next(ReadOnlySpan<float> magnitudes)
    {
        Follow(_smoothed, magnitudes, SmoothingSeconds);
        bool isStarting = _frames * frameSeconds <= 2 * SmoothingSeconds;
        TrackMinimum(isStarting);
        if (isStarting || IsPause())
        {
            Follow(_noise, magnitudes, AverageSeconds);
        }

        if (!isStarting)
        {
            TensorPrimitives.Multiply(_minimum, LeastOverMinimum, _scratch);
            TensorPrimitives.Max(_noise, _scratch, _noise);
            TensorPrimitives.Multiply(_minimum, MostOverMinimum, _scratch);
            TensorPrimitives.Min(_noise, _scratch, _noise);
        }

        TensorPrimitives.Max(_noise, Tiny, _noise);
        _frames++;
        return _noise;
    }

    // An exponential average, which is a plain one while there are few frames.
    private void Follow(float[] average, ReadOnlySpan<float> frame, double seconds)
    {
        float weight = (float)Math.Clamp(frameSeconds / seconds, 1.0 / (_frames + 1), 1);
        TensorPrimitives.Subtract(frame, average, _scratch);
        TensorPrimitives.MultiplyAdd(_scratch, weight, average, average);
    }

    private void TrackMinimum(bool isStarting)
    {
        float[] current = _stepMinima[_frames / _stepFrames % WindowSteps];
        if (isStarting || _frames % _stepFrames == 0)
        {
            _smoothed.CopyTo(_minimum, 0);
            foreach (float[] step in _stepMinima)
            {
                if (isStarting || step == current)
                {
                    _smoothed.CopyTo(step, 0);
                }

                TensorPrimitives.Min(_minimum, step, _minimum);
            }
        }

        TensorPrimitives.Min(current, _smoothed, current);
        TensorPrimitives.Min(_minimum, _smoothed, _minimum);
    }

    private bool IsPause()
    {
        TensorPrimitives.Divide(_smoothed, _noise, _scratch);
        return TensorPrimitives.Sum(_scratch) < PauseRatio * bands;
    }
}
