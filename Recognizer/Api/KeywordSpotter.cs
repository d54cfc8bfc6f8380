using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Spotting;

namespace AsrEngine;

/// <summary>Finds phrases, typed as text, among any other speech and noise. Audio may have any rate and any length.</summary>
/// <remarks>Safe to use from many threads at once.</remarks>
public sealed class KeywordSpotter
{
    private const int MostWords = 8;

    private readonly (Keyword Keyword, StateGraph Graph)[] _keywords;

    /// <summary>Prepares a spotter.</summary>
    /// <param name="model">It must be able to pronounce the phrases.</param>
    /// <param name="keywords">What to listen for.</param>
    /// <param name="options">The methods, the lexicon and the logger. The settings for a search are not used.</param>
    /// <exception cref="AsrException">A keyword is not valid, or the model's methods cannot follow a stream.</exception>
    public KeywordSpotter(SpeechModel model, IEnumerable<Keyword> keywords, RecognizerOptions? options = null)
        : this([.. keywords], grammar => new(model, (options ?? new()) with { Grammar = grammar }))
    {
    }

    /// <param name="keywords">What to listen for.</param>
    /// <param name="recognizerFor">Makes a recognizer for a grammar, or names the words that it cannot pronounce.</param>
    internal KeywordSpotter(Keyword[] keywords, Func<SpeechGrammar, SpeechRecognizer> recognizerFor)
    {
        string[][] phrases = Array.ConvertAll(keywords, WordsOf);
        Recognizer = recognizerFor(phrases.Length > 0
            ? SpeechGrammar.OneOf(keywords.Select(keyword => keyword.Phrase))
            : throw new AsrException("Spotting needs at least one keyword."));
        Recognizer.Chain.CheckSuitsStreams();
        if (Recognizer.LiveChain is null)
        {
            throw new AsrException(
                $"Spotting follows a stream, and the chain '{Recognizer.Chain.Chain}' cannot. Use another model.");
        }

        _keywords =
        [
            .. keywords.Zip(phrases, (keyword, words) =>
                (keyword, SearchGraph.ForTranscript(Recognizer.Model.Hmms, Recognizer.Pipeline.Lexicon, words).Flatten())),
        ];
    }

    internal SpeechRecognizer Recognizer { get; }

    /// <summary>Finds the keywords in an audio file, in order of start.</summary>
    /// <exception cref="InputException">The file is missing, damaged or not audio.</exception>
    public IReadOnlyList<Detection> Spot(string path, CancellationToken cancellation = default) =>
        Spot(new Utterance(path, new AudioSource(path, () => AudioFile.Open(path, new() { Logger = Recognizer.Options.Logger }))),
            cancellation);

    /// <summary>Finds the keywords in audio, in order of start.</summary>
    /// <exception cref="AsrException">The rate is out of range, or a sample is not a finite number.</exception>
    public IReadOnlyList<Detection> Spot(Waveform audio, CancellationToken cancellation = default) =>
        Spot(new Utterance("audio", audio), cancellation);

    /// <summary>Finds the keywords in an utterance of a corpus, in order of start.</summary>
    /// <exception cref="InputException">Its audio is missing or damaged, or it is ready-made features.</exception>
    public IReadOnlyList<Detection> Spot(Utterance utterance, CancellationToken cancellation = default)
    {
        using AudioStream audio = Recognizer.Band.Watch(utterance).OpenAudio();
        return [.. Listen(audio.Rate).Read(audio, cancellation).OrderBy(detection => detection.Start)];
    }

    /// <summary>Starts listening to samples that you will push. They give the same detections as a file of them.</summary>
    /// <param name="rate">Their rate, in samples per second.</param>
    /// <exception cref="AsrException">The rate is out of range.</exception>
    public SpottingSession Listen(int rate) => new(this, rate);

    internal KeywordDetector[] NewDetectors()
    {
        bool[] isFiller = Recognizer.Model.Hmms.FillerStates();
        return Array.ConvertAll(_keywords, each => new KeywordDetector(
            each.Keyword, new(each.Graph, isFiller), Recognizer.Pipeline.Confidence, Recognizer.Model.FrontEnd.FrameSeconds));
    }

    private static string[] WordsOf(Keyword keyword) =>
        keyword.Threshold is not (>= 0 and <= 1)
            ? throw new AsrException($"The threshold for \"{keyword.Phrase}\" is a score, and must be from 0 to 1.")
        : TextFile.Words(TextFile.Composed(keyword.Phrase)) is { Length: > 0 and <= MostWords } words ? words
        : throw new AsrException($"The keyword \"{keyword.Phrase}\" must have from 1 to {MostWords} words.");
}
