using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora;

/// <summary>
/// Reads a corpus in whichever form it has: a Kaldi-style folder, a folder tree, a manifest, a Sphinx fileids list,
/// an HTK or Kaldi script, a Kaldi archive, one audio or feature file, or "-" for standard input.
/// </summary>
public static class CorpusReader
{
    /// <summary>Reads the lists of a corpus. Its audio is read only when it is needed.</summary>
    /// <exception cref="InputException">A list is missing, empty or damaged.</exception>
    public static Corpus Read(string path, CorpusOptions? options = null) => Read([path], options);

    /// <summary>Reads several inputs as one corpus. Files that share a name get ids that tell their folders apart.</summary>
    /// <exception cref="InputException">A list is missing, empty or damaged.</exception>
    public static Corpus Read(IReadOnlyList<string> paths, CorpusOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count);
        options = (options ?? new()) with { Warned = [] };
        List<Entry> entries = [], files = [];
        paths = [.. paths.SelectMany(Wildcards.Expand).Distinct()];
        foreach (string path in paths)
        {
            if (!Directory.Exists(path) && AsFile(path, options, isAlone: paths.Count == 1) is { } file)
            {
                files.Add(file);
            }
            else
            {
                entries.AddRange(ReadCollection(path, options));
            }
        }

        string name = paths.Count == 1 ? paths[0] : $"{paths[0]} and {paths.Count - 1} more";
        Dictionary<string, string> ids = UtteranceIds.ByFile(files.Select(file => file.Path));
        entries.AddRange(files.Select(file => file with { Id = file.Id.Length > 0 ? file.Id : ids[file.Path] }));
        if (options.Text is { } text)
        {
            entries = WithTranscripts(entries, TranscriptFile.Read(text).ByRecording(), options.Logger);
        }

        WarnOfSpeakersSpeltTwoWays(entries, name, options.Logger);
        StretchReader stretches = new(options.Logger);
        entries.ForEach(entry => OutputGuard.Reads(entry.Path));
        return new(name, FileProbe.AddSources(entries, options).Select(entry => Finish(entry, stretches, options)));
    }

    /// <summary>Whether a path is a corpus by its name alone, and so not a file of transcripts.</summary>
    internal static bool IsCollection(string path) => Directory.Exists(path) || FileProbe.Extension(path) switch
    {
        ".csv" or ".fileids" or ".ctl" or ".scp" => true,
        ".tsv" or ".json" or ".jsonl" => Manifest.Recognise(path) is not null,
        _ => false,
    };

    /// <summary>Whether a file is, or was meant to be, one utterance's audio or features, and not a list or an archive.</summary>
    internal static bool IsOneUtterance(ByteReader input) =>
        FileProbe.HasAudioExtension(input.Path) || FileProbe.HasFeatureExtension(input.Path) || AudioFile.Recognises(input)
        || !(IsCollection(input.Path) || KaldiArchive.Recognises(input) || TextFile.Recognises(input.Peek(1024)));

    private static Utterance Finish(Entry entry, StretchReader stretches, CorpusOptions options)
    {
        RecordingPlace place = new(
            entry.Recording ?? entry.Id, entry.Channel ?? options.Channel, entry.Stretch?.Start ?? 0, entry.Stretch?.End,
            entry.Source!);
        UtteranceSource source = (place.Whole, entry.Stretch) switch
        {
            (AudioSource recording, { } stretch) => stretches.Cut(recording, $"{place.Recording} {place.Channel}", stretch),
            (_, not null) => throw new InputException(entry.Path, "holds features, but start and end times can only cut audio."),
            _ => place.Whole,
        };
        return new(entry.Id, source) { Words = entry.Words, Speaker = entry.Speaker, Place = place };
    }

    /// <summary>The one utterance in a file, or null if it is a list or an archive.</summary>
    private static Entry? AsFile(string path, CorpusOptions options, bool isAlone)
    {
        // Among several inputs, one that is missing fails by itself later on.
        if (!isAlone && path != InputFile.StandardInput && !File.Exists(path))
        {
            return new("", path);
        }

        Stream stream = InputFile.Open(path);
        if (path == InputFile.StandardInput || !stream.CanSeek)
        {
            string id = path == InputFile.StandardInput ? "stdin" : "";
            return new(id, path) { Source = PipedAudio.Source(path, stream, options) };
        }

        using ByteReader input = new(path, stream);
        return IsOneUtterance(input) ? new("", path) : null;
    }

    private static List<Entry> ReadCollection(string path, CorpusOptions options)
    {
        (IEnumerable<Entry> found, string? text, TranscriptFormat? format) = Recognise(path, options);
        List<Entry> entries = [.. found];
        if (entries.Count == 0)
        {
            throw new InputException(path, "it lists no utterances.");
        }

        bool usesOwnText = text is not null && options.Text is null;
        return usesOwnText ? WithTranscripts(entries, TranscriptFile.Read(text!, format), options.Logger) : entries;
    }

    /// <summary>The entries of a folder or list, and the file of transcripts that belongs to it, if there is one.</summary>
    private static (IEnumerable<Entry> Entries, string? Text, TranscriptFormat? Format) Recognise(
        string path, CorpusOptions options)
    {
        if (Directory.Exists(path))
        {
            string? text = options.Labels == LabelSource.Folders ? null : KaldiFolder.List(path, "text");
            return KaldiFolder.ScriptOf(path) is { } script
                ? (KaldiFolder.Read(script, options), text, TranscriptFormat.Text)
                : (FolderTree.Read(path, options), Path.HasExtension(text) ? null : text, null);
        }

        string? beside = KaldiFolder.List(Path.GetDirectoryName(path) ?? "", "text");
        if (FileProbe.Test(path, KaldiArchive.Recognises))
        {
            return (KaldiScript.ReadArchive(path), beside, TranscriptFormat.Text);
        }

        if (FileProbe.Extension(path) is ".fileids" or ".ctl")
        {
            string transcription = Path.ChangeExtension(path, ".transcription");
            return (FileList.ReadFileIds(path), File.Exists(transcription) ? transcription : null, null);
        }

        if (FileProbe.Extension(path) != ".scp" && Manifest.Recognise(path) is { } manifest)
        {
            return (manifest.Read(options.Logger), null, null);
        }

        TextLine[] start = [.. TextFile.Lines(path).Take(20)];
        if (Path.GetFileName(path) is "wav.scp" or "feats.scp" || start.Any(KaldiScript.Recognises))
        {
            return (KaldiFolder.Read(path, options), beside, TranscriptFormat.Text);
        }

        List<Entry> listed = [.. FileList.ReadScript(path)];
        return listed.Count == 0 || listed.Exists(entry => File.Exists(entry.Path)) ? (listed, null, null)
            : Manifest.HasExtension(path) ? throw Manifest.NoHeader(path)
            : throw start[0].Error($"there is no file '{Listing.Brief(start[0].Text)}', nor any other that this list names. "
                + "A list gives a path on each line, from its own folder or the working directory.");
    }

    private static void WarnOfSpeakersSpeltTwoWays(List<Entry> entries, string corpus, ILogger logger)
    {
        var alike = entries.Select(entry => entry.Speaker).OfType<string>().Distinct()
            .GroupBy(speaker => speaker.TrimEnd('.'), StringComparer.OrdinalIgnoreCase);
        if (alike.FirstOrDefault(spellings => spellings.Count() > 1) is { } same)
        {
            logger.LogWarning("{Path}: {Names} count as different speakers.", corpus, string.Join(" and ", same));
        }
    }

    private static List<Entry> WithTranscripts(List<Entry> entries, TranscriptFile file, ILogger logger)
    {
        Transcript?[] found = new TranscriptIndex(file.Transcripts)
            .Match([.. entries.Select(each => (each.Id, each.Stretch is null ? each.Path : null))]);
        if (entries.Where((_, i) => found[i] is null).Select(entry => entry.Id).ToList() is { Count: > 0 } silent)
        {
            logger.LogWarning("{Path} has no transcript for {Ids}.", file.Path, Listing.Some(silent));
        }

        string[] unheard = [.. file.Transcripts.Except(found.OfType<Transcript>()).Select(transcript => transcript.Id)];
        if (unheard.Length > 0)
        {
            logger.LogWarning("{Path} has transcripts without audio: {Ids}.", file.Path, Listing.Some(unheard));
        }

        IReadOnlyList<string>? WordsOf(Transcript? transcript) => file.Format == TranscriptFormat.Mlf
            ? transcript?.Words.Where(word => !TranscriptFile.HtkSilences.Contains(word)).ToArray()
            : transcript?.Words;
        return [.. entries.Select((entry, i) => entry with { Words = WordsOf(found[i]) })];
    }
}
