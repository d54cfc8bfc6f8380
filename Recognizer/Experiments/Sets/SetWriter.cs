using System.Text;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using static System.FormattableString;

namespace AsrEngine.Experiments.Sets;

/// <summary>Writes sets as Kaldi-style folders for other programs and for <see cref="SetCollection.InFolder"/>.</summary>
internal static class SetWriter
{
    public static void Write(
        SetCollection collection, IReadOnlyList<SpeechSet> sets, string folder, int threads,
        IProgress<WorkProgress> progress, CancellationToken cancel)
    {
        List<string> earlier = [];
        foreach (SpeechSet set in sets)
        {
            string name = collection.FileNameOf(set);
            bool IsOurs(string[] ids) => ids.SequenceEqual(set.Corpus.Select(utterance => utterance.Id));
            earlier.AddRange(CorpusWriter.Claim(set.Corpus, Path.Combine(folder, name), IsOurs).Append(OriginList.FileName)
                .Select(file => Path.Combine(name, file)));
        }

        Dictionary<string, byte[]> beside = FilesBeside(collection);
        foreach (var (name, content) in beside.Where(file => file.Key != SetCollection.CaveatFile))
        {
            if (Path.Combine(folder, name) is var path && File.Exists(path) && !content.SequenceEqual(File.ReadAllBytes(path)))
            {
                throw new InputException(path, "is not this corpus's, and would be lost. Choose another folder, or delete it.");
            }
        }

        AtomicFolder.Write(folder, outdated: earlier, write: made =>
        {
            WriteSets(collection, sets, made, threads, progress, cancel);
            beside.ToList().ForEach(file => AtomicFile.Write(Path.Combine(made, file.Key), stream => stream.Write(file.Value)));
        });
    }

    private static Dictionary<string, byte[]> FilesBeside(SetCollection collection)
    {
        Dictionary<string, byte[]> files = [];
        if (collection.Lexicon is { } lexicon)
        {
            files[SetCollection.LexiconFile] = Encoding.UTF8.GetBytes(TextFile.Read(lexicon));
        }

        if (collection.Grammar is { } grammar)
        {
            files[grammar.FileName] = grammar.Content();
        }

        if (collection.Caveat is { } caveat)
        {
            files[SetCollection.CaveatFile] = Encoding.UTF8.GetBytes(caveat + '\n');
        }

        return files;
    }

    private static void WriteSets(
        SetCollection collection, IReadOnlyList<SpeechSet> sets, string folder, int threads,
        IProgress<WorkProgress> progress, CancellationToken cancel)
    {
        foreach (var (index, set) in sets.Index())
        {
            string target = Path.Combine(folder, collection.FileNameOf(set));
            if (CorpusWriter.Write(set.Corpus, target, threads, cancel: cancel).Values.FirstOrDefault() is { } problem)
            {
                throw problem;
            }

            if (set.Joins is { } joins)
            {
                AtomicFile.WriteText(Path.Combine(target, "joins.ctm"), writer => joins().ToList().ForEach(join =>
                    writer.WriteLine(Invariant($"{join.Id} 1 {join.Start:F4} {join.Duration:F4} {join.Word}"))));
            }

            OriginList.Write(set, target);
            progress.Report(new($"Wrote {set.Name}", index + 1, sets.Count));
        }
    }
}
