using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using static System.FormattableString;

namespace AsrEngine.Experiments.Sets;

/// <summary>Writes sets as Kaldi-style folders for other programs and for <see cref="SetCollection.InFolder"/>.</summary>
internal static class SetWriter
{
    public static void Write(
        SetCollection collection, string folder, int threads, IProgress<WorkProgress> progress, CancellationToken cancel)
    {
        string[] names = FileNames.For(collection.Sets.Select(set => set.Name));
        foreach (var (index, set) in collection.Sets.Index())
        {
            string target = Path.Combine(folder, names[index]);
            if (CorpusWriter.Write(set.Corpus, target, threads, cancel: cancel).Values.FirstOrDefault() is { } problem)
            {
                throw problem;
            }

            if (set.Joins is { } joins)
            {
                AtomicFile.WriteText(Path.Combine(target, "joins.ctm"), writer => joins().ToList().ForEach(join =>
                    writer.WriteLine(Invariant($"{join.Id} 1 {join.Start:F4} {join.Duration:F4} {join.Word}"))));
            }

            progress.Report(new($"Wrote {set.Name}", index + 1, collection.Sets.Count));
        }

        if (collection.Lexicon is { } lexicon)
        {
            AtomicFile.WriteText(Path.Combine(folder, SetCollection.LexiconFile), writer => writer.Write(TextFile.Read(lexicon)));
        }

        if (collection.Caveat is { } caveat)
        {
            AtomicFile.WriteText(Path.Combine(folder, SetCollection.CaveatFile), writer => writer.WriteLine(caveat));
        }
    }
}
