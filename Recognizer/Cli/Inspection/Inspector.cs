using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Inspection;

/// <summary>Finds out what a path holds, and reads all of it with the reader that the other commands use.</summary>
internal sealed class Inspector(Invocation call, CorpusOptions options)
{
    public Facts Describe(string path)
    {
        if (path == "builtin" && !Path.Exists(path))
        {
            return ModelFacts.Of(SpeechModel.Load(path));
        }

        if (Directory.Exists(path))
        {
            return OfCorpus(path);
        }

        using ByteReader input = new(path);
        return input.Remaining is null || AudioFile.Recognises(input) ? SignalFacts.OfAudio(input, options)
            : input.Peek(ModelFile.Magic.Length).SequenceEqual(ModelFile.Magic) ? ModelFacts.Of(SpeechModel.Load(path))
            : NpyFile.Recognises(input) ? SignalFacts.OfNpy(path)
            : KaldiArchive.Recognises(input) ? SignalFacts.OfArchive(path)
            : GrammarFile.BinaryFormatOf(input) is { } binary ? TextFacts.OfGrammar(path, binary)
            : FeatureFile.Recognises(input) || FileProbe.HasFeatureExtension(path) ? SignalFacts.OfHtk(path)
            : input.Peek(256) is [(byte)'~', >= (byte)'a' and <= (byte)'z', ..] ? ModelFacts.OfMmf(path)
            : input.AtEnd || CorpusReader.IsOneUtterance(input) ? SignalFacts.OfAudio(input, options)
            : OfText(path);
    }

    private Facts OfText(string path)
    {
        string name = Path.GetFileName(path).ToLowerInvariant();

        // A line that does not decode is for the file's own reader to judge.
        IEnumerable<TextLine> lines = TextFile.NotBlank(TextFile.AllLines(path, leaveOut: _ => { }));
        TextLine first = lines.FirstOrDefault(new TextLine(path, 1, ""));
        bool isLexicon = Path.GetExtension(name) is ".dic" or ".filler" or ".lex"
            || name.Contains("dict", StringComparison.Ordinal) || name.Contains("lexicon", StringComparison.Ordinal);
        return first.Text.Length == 0 ? throw new InputException(path, "the file is blank.")
            : MmfReader.Recognises(first.Text) ? ModelFacts.OfMmf(path)
            : CorpusReader.IsCollection(path) ? OfCorpus(path)
            : GrammarFile.FormatOf(lines.Select(line => line.Text)) is { } format ? TextFacts.OfGrammar(path, format)
            : isLexicon ? TextFacts.OfLexicon(path, call.Log)
            : PathResolver.Beside(path).Find(first.Text) is not null ? OfCorpus(path)
            : TextFacts.OfTranscripts(path);
    }

    private Facts OfCorpus(string path)
    {
        Corpus corpus = CorpusReader.Read(path, options);
        int done = 0;
        Extent[] extents = Workers.Map(corpus, call.Threads, utterance =>
        {
            call.Log.Report(new("Reading", Interlocked.Increment(ref done), corpus.Count));
            return Measure(utterance.Source);
        }, call.Cancellation);
        string[] errors = [.. extents.Select(extent => extent.Error).OfType<string>()];
        Array.ForEach(errors, error => call.Log.LogError("{Error}", error));

        string[] words = [.. corpus.SelectMany(utterance => utterance.Words ?? [])];
        Facts facts = new("corpus") { HasFailures = errors.Length > 0 };
        facts["utterances"] = corpus.Count;
        facts["unreadable"] = errors.Length;
        facts["transcribed"] = corpus.Count(utterance => utterance.Words is not null);
        facts["speakers"] = corpus.Select(utterance => utterance.Speaker).OfType<string>().Distinct().Count();
        facts["words"] = words.Length;
        facts["vocabulary"] = words.Distinct().Count();
        if (extents.Any(extent => extent.Rate > 0))
        {
            facts["seconds"] = extents.Where(extent => extent.Rate > 0).Sum(extent => (double)extent.Length / extent.Rate);
            facts["rates"] = extents.Select(extent => extent.Rate).Where(rate => rate > 0).Distinct().Order().ToArray();
        }

        if (extents.Any(extent => extent.Width > 0))
        {
            facts["frames"] = extents.Where(extent => extent.Width > 0).Sum(extent => extent.Length);
            facts["dimensions"] = extents.Select(extent => extent.Width).Where(width => width > 0).Distinct().Order().ToArray();
        }

        return facts;
    }

    private static Extent Measure(UtteranceSource source)
    {
        try
        {
            if (source is FeatureSource features)
            {
                return features.Read() is { Count: > 0 } frames ? new(frames.Count, Width: frames.Width) : default;
            }

            using AudioStream audio = ((AudioSource)source).Open();
            return new(SignalFacts.Measure(audio).Samples, audio.Rate);
        }
        catch (InputException failure)
        {
            return new(0, Error: failure.Message);
        }
    }

    /// <summary>The samples of audio at a rate, or the frames of features of a width.</summary>
    private readonly record struct Extent(long Length, int Rate = 0, int Width = 0, string? Error = null);
}
