using System.Numerics.Tensors;
using System.Text;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using static System.FormattableString;

namespace AsrEngine.Experiments.Sets;

/// <summary>Writes sets as Kaldi-style folders for other programs and for <see cref="SetCollection.InFolder"/>.</summary>
internal static class SetWriter
{
    public static void Write(
        SetCollection collection, IReadOnlyList<SpeechSet> sets, Surroundings surroundings, string folder, int threads,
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

        Dictionary<string, byte[]> beside = new([.. FilesBeside(collection), .. Recordings(surroundings)]);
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
            foreach (var (name, content) in beside)
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(made, name))!);
                AtomicFile.Write(Path.Combine(made, name), stream => stream.Write(content));
            }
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

    private static IEnumerable<KeyValuePair<string, byte[]>> Recordings(Surroundings surroundings)
    {
        const int Rate = 16000;
        static byte[] Wav(float[] samples)
        {
            Levels.Scale(samples, 1 / Math.Abs(TensorPrimitives.MaxMagnitude(samples)));
            Levels.Quantize(samples);
            using MemoryStream file = new();
            WavFile.Write(file, new(samples, Rate));
            return file.ToArray();
        }

        static IEnumerable<KeyValuePair<string, byte[]>> In(string folder, (string Name, float[] Samples)[] sounds) =>
            FileNames.For([.. sounds.Select(sound => sound.Name)])
                .Zip(sounds, (name, sound) => KeyValuePair.Create(Path.Combine(folder, $"{name}.wav"), Wav(sound.Samples)));

        return In(SetCollection.NoisesName, [.. surroundings.Noises.Select(noise => (noise.Name, noise.At(Rate).ToArray()))])
            .Concat(In(SetCollection.RoomsName, [.. surroundings.Rooms.Select(room => (room.Name, room.Response(Rate).ToArray()))]));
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
