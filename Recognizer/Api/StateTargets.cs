using System.Text.Json;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Models;

namespace AsrEngine;

/// <summary>Writes what another program needs to train a network for a model's HMMs: the state of every frame.</summary>
public static class StateTargets
{
    private const string Table = "states.json";

    /// <summary>Aligns a corpus, and writes its states as 32-bit integers, with a table of the states and their priors.</summary>
    /// <param name="folder">Gets states.json, and ali.ark or a folder ali of NumPy files, with an ali.scp.</param>
    /// <param name="recognizer">Aligns, with its chain. The frames are those of its model's front end.</param>
    /// <param name="corpus">Transcribed speech.</param>
    /// <param name="format"><see cref="FeatureFormat.Npy"/> or <see cref="FeatureFormat.Ark"/>.</param>
    /// <param name="progress">Told how many utterances are aligned.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>Why each utterance that is left out could not be aligned.</returns>
    /// <exception cref="AsrException">None can be aligned, or the folder cannot be written or holds something else.</exception>
    public static IReadOnlyList<string> Write(
        string folder,
        SpeechRecognizer recognizer,
        Corpus corpus,
        FeatureFormat format = FeatureFormat.Npy,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        if (format is not (FeatureFormat.Npy or FeatureFormat.Ark))
        {
            throw new AsrException("Targets are written as npy or ark.");
        }

        FeatureWriter writer = new(format, HtkKind.User, FrameSeconds: 0) { Script = "ali.scp", WritesIntegers = true };
        string targets = Path.Combine(folder, format == FeatureFormat.Ark ? "ali.ark" : "ali");
        OutputGuard.ClaimFolder(folder, [(Table, FileKind.Results)]);
        writer.Claim(targets, corpus.Select(utterance => utterance.Id), single: false);

        IReadOnlyList<Recognition> results = recognizer.Align(corpus, everyFrame: true, progress, cancellation);
        string[] failures = [.. results.Select(result => result.Error).OfType<string>()];
        if (failures.Length == results.Count)
        {
            throw new AsrException(failures.FirstOrDefault($"{corpus.Name} has no utterances."));
        }

        long[] counts = new long[recognizer.Model.Hmms.StateCount];
        FrameMatrix Counted(Recognition result)
        {
            int[] states = [.. result.Hypothesis!.Alignment!.Occupations.ToArray().Select(frame => frame.State)];
            Array.ForEach(states, state => counts[state]++);
            return new(1, Array.ConvertAll(states, state => (float)state));
        }

        IEnumerable<Recognition> aligned = results.Where(result => result.Error is null);
        writer.Write(targets, aligned.Select(result => (result.Id, Counted(result))), single: false);
        AtomicFile.Write(Path.Combine(folder, Table), stream => WriteTable(stream, recognizer.Model.Hmms, counts));
        return failures;
    }

    private static void WriteTable(Stream stream, AcousticModel hmms, long[] counts)
    {
        // Each state gets one frame more, so that no prior has an infinite log.
        double total = counts.Sum() + counts.Length;
        using Utf8JsonWriter json = new(stream, new() { Indented = true, NewLine = "\n" });
        json.WriteStartArray();
        foreach (var (state, number) in hmms.UnitOfStates().Index())
        {
            Unit? unit = number < 0 ? null : hmms.Units[number];
            json.WriteStartObject();
            json.WriteNumber("state", state);
            json.WriteString("unit", unit?.Name);
            json.WriteNumber("position", unit?.Trees.TakeWhile(tree => !Reaches(tree, state)).Count() ?? 0);
            json.WriteBoolean("filler", unit?.IsFiller ?? false);
            json.WriteNumber("frames", counts[state]);
            json.WriteNumber("prior", (counts[state] + 1) / total);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static bool Reaches(TyingTree tree, int state) => tree is TyingQuestion question
        ? Reaches(question.Yes, state) || Reaches(question.No, state)
        : ((TyingLeaf)tree).State == state;
}
