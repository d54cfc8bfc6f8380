using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Live;
using AsrEngine.Spotting;

namespace AsrEngine;

/// <summary>
/// Finds keywords in one live stream. Push samples in chunks of any size. The detections do not depend on the sizes, and memory
/// does not grow with time.
/// </summary>
/// <remarks>Not thread-safe. Start one for each stream with <see cref="KeywordSpotter.Listen"/>.</remarks>
public sealed class SpottingSession
{
    // Scorers work on a vector of frames at a time, so shorter steps cost more.
    private const int StepFrames = 16;

    private readonly SampleSteps _steps;
    private List<Detection> _found = [];

    internal SpottingSession(KeywordSpotter spotter, int rate)
    {
        (Detectors, Scores) = (spotter.NewDetectors(), new(spotter.Recognizer, Search));
        _steps = new(spotter.Recognizer, rate, StepFrames * spotter.Recognizer.Model.FrontEnd.StepSamples, Scores.Push);
    }

    internal KeywordDetector[] Detectors { get; }

    internal EndlessScores Scores { get; }

    /// <summary>The samples at the model's rate that wait for their step to fill.</summary>
    internal ReadOnlySpan<float> Waiting => _steps.Waiting;

    /// <summary>Takes the next samples of one channel, on the scale -1 to 1, and returns what they complete.</summary>
    /// <exception cref="AsrException">
    /// A sample is not a finite number. The chunk is dropped, and the session can go on.
    /// </exception>
    /// <exception cref="InvalidOperationException">The session has ended.</exception>
    public IReadOnlyList<Detection> Push(ReadOnlySpan<float> samples)
    {
        _found = [];
        _steps.Push(samples);
        return _found;
    }

    /// <summary>Takes the next 16-bit samples of one channel, and returns the detections that they bring.</summary>
    /// <exception cref="InvalidOperationException">The session has ended.</exception>
    public IReadOnlyList<Detection> Push(ReadOnlySpan<short> samples)
    {
        _found = [];
        _steps.Push(samples);
        return _found;
    }

    /// <summary>Ends the stream, and returns the detections at its very end.</summary>
    /// <exception cref="InvalidOperationException">The session has ended already.</exception>
    public IReadOnlyList<Detection> End()
    {
        _found = [];
        _steps.End();
        Scores.End();
        Array.ForEach(Detectors, detector => detector.End(_found));
        return _found;
    }

    internal IEnumerable<Detection> Read(AudioStream audio, CancellationToken cancellation) =>
        SampleSteps.Read(audio, Push, End, cancellation);

    private void Search(AllScores scores, int frames)
    {
        for (int frame = 0; frame < frames; frame++)
        {
            foreach (KeywordDetector detector in Detectors)
            {
                detector.Step(scores, frame, _found);
            }
        }
    }
}
