using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Live;

namespace AsrEngine;

/// <summary>
/// Recognises one live stream. Push samples in chunks of any size, and get partial results as words are recognised, and a final
/// one at each end of speech. The results do not depend on the sizes, and memory does not grow with time.
/// </summary>
/// <remarks>Not thread-safe. Start one for each stream with <see cref="SpeechRecognizer.Listen"/>.</remarks>
public sealed class LiveSession
{
    private const int Slice = 4096;
    private const float LargestSample = 1e10f;

    private readonly SpeechRecognizer _recognizer;
    private readonly ConditionalWeakTable<SpeechGrammar, SpeechRecognizer> _byGrammar = [];
    private readonly Endpointer _endpointer;
    private readonly Resampler _resampler;
    private readonly float[] _step;
    private int _filled;
    private bool _hasEnded;

    internal LiveSession(SpeechRecognizer recognizer, int rate, LiveOptions options)
    {
        SpeechRecognizer.CheckRate(rate);
        options.Validate();
        recognizer.Band.Check("the stream", rate);
        (_recognizer, _endpointer, _resampler) =
            (recognizer, new(recognizer, options), new(rate, recognizer.Model.FrontEnd.Rate));
        _step = new float[_endpointer.StepSamples];
    }

    /// <summary>What may be said from the next utterance on. Null stands for a loop over the model's words.</summary>
    /// <exception cref="AsrException">The grammar has words that the model lacks. The one before stays in force.</exception>
    public SpeechGrammar? Grammar
    {
        get => _endpointer.Searcher.Options.Grammar;
        set => _endpointer.Searcher = value == _recognizer.Options.Grammar ? _recognizer
            : value is null ? _recognizer.WithGrammar(null)
            : _byGrammar.GetValue(value, _recognizer.WithGrammar);
    }

    /// <summary>Takes the next samples of one channel, on the scale -1 to 1, and returns the results that they bring.</summary>
    /// <exception cref="AsrException">
    /// A sample is not a finite number. The chunk is dropped, and the session can go on.
    /// </exception>
    /// <exception cref="InvalidOperationException">The session has ended.</exception>
    public IReadOnlyList<Recognition> Push(ReadOnlySpan<float> samples)
    {
        if (!samples.IsEmpty && !(Math.Abs(TensorPrimitives.MaxMagnitude(samples)) <= LargestSample))
        {
            throw new AsrException("The audio holds samples that are not finite numbers. They must be on the scale -1 to 1.");
        }

        List<Recognition> results = NewResults();
        for (int first = 0; first < samples.Length; first += Slice)
        {
            Take(_resampler.Push(samples.Slice(first, Math.Min(Slice, samples.Length - first))), results);
        }

        return results;
    }

    /// <summary>Takes the next 16-bit samples of one channel, and returns the results that they bring.</summary>
    /// <exception cref="InvalidOperationException">The session has ended.</exception>
    public IReadOnlyList<Recognition> Push(ReadOnlySpan<short> samples)
    {
        List<Recognition> results = NewResults();
        Span<float> scaled = stackalloc float[Math.Min(Slice, samples.Length)];
        for (int first = 0; first < samples.Length; first += Slice)
        {
            int count = Math.Min(Slice, samples.Length - first);
            Pcm.Decode(samples.Slice(first, count), scaled);
            Take(_resampler.Push(scaled[..count]), results);
        }

        return results;
    }

    /// <summary>Ends the stream, and returns the result for any speech that was still going on.</summary>
    /// <exception cref="InvalidOperationException">The session has ended already.</exception>
    public IReadOnlyList<Recognition> End()
    {
        List<Recognition> results = NewResults();
        _hasEnded = true;
        Take(_resampler.Flush(), results);
        _endpointer.Step(_step.AsSpan(0, _filled), results);
        _endpointer.End(results);
        return results;
    }

    /// <summary>Reads audio to its end, never so far ahead of a result that a change of grammar would come too late.</summary>
    internal IEnumerable<Recognition> Read(AudioStream audio, CancellationToken cancellation)
    {
        float[] block = new float[audio.Rate / 50];
        for (int count = 1; count > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            count = audio.Read(block);
            foreach (Recognition result in count > 0 ? Push(block.AsSpan(0, count)) : End())
            {
                yield return result;
            }
        }
    }

    private List<Recognition> NewResults() =>
        _hasEnded ? throw new InvalidOperationException("The session has ended. Start another with Listen.") : [];

    private void Take(ReadOnlySpan<float> samples, List<Recognition> results)
    {
        while (!samples.IsEmpty)
        {
            int count = Math.Min(samples.Length, _step.Length - _filled);
            samples[..count].CopyTo(_step.AsSpan(_filled));
            samples = samples[count..];
            _filled = (_filled + count) % _step.Length;
            if (_filled == 0)
            {
                _endpointer.Step(_step, results);
            }
        }
    }
}
