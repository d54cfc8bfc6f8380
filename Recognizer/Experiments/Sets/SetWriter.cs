using AsrEngine.Data;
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
        string[] earlier =
        [
            .. collection.Sets.Zip(names).SelectMany(
                each => CorpusWriter.Claim(each.First.Corpus, Path.Combine(folder, each.Second), isOurs: ids =>
                    ids.SequenceEqual(each.First.Corpus.Select(utterance => utterance.Id))),
                (each, file) => Path.Combine(each.Second, file)),
        ];
        string lexicon = Path.Combine(folder, SetCollection.LexiconFile);
        if (collection.Lexicon is { } own && File.Exists(lexicon) && TextFile.Read(own) != File.ReadAllText(lexicon))
        {
            throw new InputException(
                lexicon, "is another lexicon, which would be lost. Choose another folder, or delete this file.");
        }

        AtomicFolder.Write(folder, made => WriteSets(collection, names, made, threads, progress, cancel), earlier);
    }

    private static void WriteSets(
        SetCollection collection, string[] names, string folder, int threads,
        IProgress<WorkProgress> progress, CancellationToken cancel)
    {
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
