using AsrEngine.Data.Audio;
using AsrEngine.Experiments.Benchmark;

namespace AsrEngine.Recognizer.Tests.Experiments.Benchmark;

/// <summary>Stand-ins for the corpora of the field tasks, laid out as their publishers have them. The audio is noise.</summary>
internal static class TinyCorpora
{
    public static string Write(TempFolder folder)
    {
        Random random = new(1);
        void Audio(string name) => WavFile.Write(folder[name], new(random.Normals(800, 0.1), 16000));

        // The speakers 20 and 21 are in both folders.
        foreach (string word in CorpusSource.CommandsTest.Parts)
        {
            Enumerable.Range(0, 22).ToList().ForEach(who => Audio($"mini_speech_commands/{word}/{who:x8}_nohash_0.wav"));
            Enumerable.Range(20, 3).ToList().ForEach(who => Audio($"speech_commands_test/{word}/{who:x8}_nohash_1.wav"));
        }

        // Some numbers have more digits than others, so that their order is not that of their names.
        foreach (var (part, first, readers) in new[] { ("train-clean-5", 5, 12), ("dev-clean", 95, 9), ("test-clean", 996, 7) })
        {
            foreach (int reader in Enumerable.Range(first, readers))
            {
                string chapter = $"LibriSpeech/{part}/{reader}/1";
                string[] ids = [.. Enumerable.Range(0, reader == 1002 ? 25 : 1).Select(i => $"{reader}-1-{i:0000}")];
                Array.ForEach(ids, id => Audio($"{chapter}/{id}.flac"));
                folder.Write($"{chapter}/{reader}-1.trans.txt", string.Concat(ids.Select(id => $"{id} GO LEFT\n")));
            }
        }

        foreach (string kind in CorpusSource.Events.Parts)
        {
            Enumerable.Range(1, 5).ToList().ForEach(fold => Audio($"esc10/{kind}/{fold}-1-A.ogg"));
        }

        Array.ForEach(["College House", "Old Home", "Villa 10", "Ranch House"], home => Audio($"rooms/{home}/{home} Hall.wav"));
        CorpusSource.Noises.Parts.ToList().ForEach(noise => Audio($"noise/{noise}"));
        folder.Write("rooms/.DS_Store", "not a room");
        folder.Write("en-us/cmudict-en-us.dict", "go G OW\nleft L EH F T\n");
        folder.Write("en-us/en-us.lm.bin", "not read until something is decoded");
        return folder.Root;
    }
}
