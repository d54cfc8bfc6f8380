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
    private readonly SpeechRecognizer _recognizer;
    private readonly ConditionalWeakTable<SpeechGrammar, SpeechRecognizer> _byGrammar = [];
    private readonly Endpointer _endpointer;
    private readonly WakeGate? _gate;
    private readonly SampleSteps _steps;
    private List<Recognition> _results = [];

    internal LiveSession(SpeechRecognizer recognizer, int rate, LiveOptions options)
    {
        options.Validate();
        recognizer.Chain.CheckSuitsStreams();
        (_recognizer, _endpointer) = (recognizer, new(recognizer, options));
        _gate = options.WakeWords.Count > 0 ? new(recognizer, options) : null;
        _steps = new(recognizer, rate, _endpointer.StepSamples, Step);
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
        _results = [];
        _steps.Push(samples);
        return _results;
    }

    /// <summary>Takes the next 16-bit samples of one channel, and returns the results that they bring.</summary>
    /// <exception cref="InvalidOperationException">The session has ended.</exception>
    public IReadOnlyList<Recognition> Push(ReadOnlySpan<short> samples)
    {
        _results = [];
        _steps.Push(samples);
        return _results;
    }

    /// <summary>Ends the stream, and returns the result for any speech that was still going on.</summary>
    /// <exception cref="InvalidOperationException">The session has ended already.</exception>
    public IReadOnlyList<Recognition> End()
    {
        _results = [];
        _steps.End();
        _gate?.End(_endpointer.Searcher, _results);
        _endpointer.End(_results);
        return _results;
    }

    internal IEnumerable<Recognition> Read(AudioStream audio, CancellationToken cancellation) =>
        SampleSteps.Read(audio, Push, End, cancellation);

    private void Step(ReadOnlySpan<float> samples)
    {
        if (_gate is null)
        {
            _endpointer.Step(samples, _results);
        }
        else
        {
            _gate.Step(samples, _endpointer.Searcher, _results);
        }
    }
}
