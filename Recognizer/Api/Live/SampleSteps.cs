using System.Numerics.Tensors;
using AsrEngine.Data;
using AsrEngine.Data.Audio;

namespace AsrEngine.Live;

/// <summary>Turns a caller's chunks into steps of one size at the model's rate, so that they cannot change a result.</summary>
internal sealed class SampleSteps
{
    private const int Slice = 4096;
    private const float LargestSample = 1e10f;

    private readonly Resampler _resampler;
    private readonly Action<ReadOnlySpan<float>> _take;
    private readonly float[] _step;
    private int _filled;
    private bool _hasEnded;

    /// <param name="recognizer">Has the model.</param>
    /// <param name="rate">That of the chunks.</param>
    /// <param name="stepSamples">The size of a step.</param>
    /// <param name="take">Is given each step, and at the end of the stream a shorter one.</param>
    public SampleSteps(SpeechRecognizer recognizer, int rate, int stepSamples, Action<ReadOnlySpan<float>> take)
    {
        SpeechRecognizer.CheckRate(rate);
        recognizer.Band.Check("the stream", rate);
        (_resampler, _step, _take) = (new(rate, recognizer.Model.FrontEnd.Rate), new float[stepSamples], take);
    }

    /// <summary>The samples of the step that is not yet full.</summary>
    public ReadOnlySpan<float> Waiting => _step.AsSpan(0, _filled);

    /// <summary>Feeds audio to a session, never so far ahead of a result that a change of grammar would come too late.</summary>
    public static IEnumerable<T> Read<T>(
        AudioStream audio, Func<ReadOnlySpan<float>, IReadOnlyList<T>> push, Func<IReadOnlyList<T>> end, CancellationToken cancel)
    {
        float[] block = new float[audio.Rate / 50];
        for (int count = 1; count > 0;)
        {
            cancel.ThrowIfCancellationRequested();
            count = audio.Read(block);
            foreach (T result in count > 0 ? push(block.AsSpan(0, count)) : end())
            {
                yield return result;
            }
        }
    }

    public void Push(ReadOnlySpan<float> samples)
    {
        ThrowIfEnded();
        if (!samples.IsEmpty && !(Math.Abs(TensorPrimitives.MaxMagnitude(samples)) <= LargestSample))
        {
            throw new AsrException("The audio holds samples that are not finite numbers. They must be on the scale -1 to 1.");
        }

        for (int first = 0; first < samples.Length; first += Slice)
        {
            Fill(_resampler.Push(samples.Slice(first, Math.Min(Slice, samples.Length - first))));
        }
    }

    public void Push(ReadOnlySpan<short> samples)
    {
        ThrowIfEnded();
        Span<float> scaled = stackalloc float[Math.Min(Slice, samples.Length)];
        for (int first = 0; first < samples.Length; first += Slice)
        {
            int count = Math.Min(Slice, samples.Length - first);
            Pcm.Decode(samples.Slice(first, count), scaled);
            Fill(_resampler.Push(scaled[..count]));
        }
    }

    public void End()
    {
        ThrowIfEnded();
        _hasEnded = true;
        Fill(_resampler.Flush());
        _take(Waiting);
        _filled = 0;
    }

    private void ThrowIfEnded()
    {
        if (_hasEnded)
        {
            throw new InvalidOperationException("The session has ended. Start another with Listen.");
        }
    }

    private void Fill(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            int count = Math.Min(samples.Length, _step.Length - _filled);
            samples[..count].CopyTo(_step.AsSpan(_filled));
            samples = samples[count..];
            _filled = (_filled + count) % _step.Length;
            if (_filled == 0)
            {
                _take(_step);
            }
        }
    }
}
