using System.Diagnostics;
using System.Globalization;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Search;
using AsrEngine.Tests.Support;

namespace AsrEngine.Benchmarks;

/// <summary>Everything here is generated, so it measures time and memory. It says nothing of accuracy on speech.</summary>
internal sealed class VocabularyBenchmark : Benchmark
{
    private const int Phones = 40, Positions = 3, TreeDepth = 4, Gaussians = 8, Dimension = 39;
    private const int WordsPerSentence = 10, TestSentences = 5;

    private readonly Random _random = new(1);
    private int _states;

    public override string Name => "vocabulary";

    public override string Usage => "[WORDS]: loading and decoding with generated triphones, 20,000 words and a million n-grams.";

    public override void Run(string[] args)
    {
        int size = args.Length > 0 ? int.Parse(args[0], CultureInfo.InvariantCulture) : 20_000;
        using TempFolder folder = new();
        AcousticModel model = Triphones();
        WriteFiles(folder["lexicon"], folder["lm"], size);

        Lexicon lexicon = null;
        SearchGraph graph = null;
        double seconds = CpuSeconds(() =>
        {
            lexicon = LexiconFile.Read(folder["lexicon"], model);
            graph = SearchGraph.Create(model, lexicon, GrammarFile.Read(folder["lm"]), new());
        });
        Console.WriteLine($"{lexicon.Words.Count} words, {((NGramModel)graph.Grammar).Counts.Sum()} n-grams, {_states} states");
        Console.WriteLine($"Ready in {seconds:F1} CPU seconds, holding {GC.GetTotalMemory(forceFullCollection: true) >> 20} MB");

        string[][] said = [.. Enumerable.Range(0, TestSentences).Select(_ => Sentence(size))];
        FrameMatrix[] clear = [.. said.Select(words => Speak(model, lexicon, words))];
        Decode("Frames drawn from the model", graph, said, clear);
        FrameMatrix[] noisy = [.. clear.Select(frames => new FrameMatrix(Dimension, [.. frames.Values.ToArray().Select(Blur)]))];
        Decode("The same in noise", graph, said, noisy);
        Console.WriteLine($"Peak memory, generating included: {Process.GetCurrentProcess().PeakWorkingSet64 >> 20} MB");
    }

    private static void Decode(string title, SearchGraph graph, string[][] said, FrameMatrix[] utterances)
    {
        Decoder decoder = new(graph, new());
        Hypothesis[] heard = [];
        double seconds = CpuSeconds(
            () => heard = [.. utterances.Select(frames => decoder.Decode(new(new("", frames), graph.Model.Mixtures)))]);
        double errors = said.Zip(heard)
            .Sum(pair => WordAligner.Align(pair.First, [.. pair.Second.Words.Select(word => word.Word)]).Counts.Errors);
        double audio = utterances.Sum(frames => frames.Count) / 100.0;
        Console.WriteLine(
            $"{title}: {seconds / audio:F3} of real time on {audio:F0} s, {errors / said.Sum(words => words.Length):P0} errors");
    }

    private float Blur(float value) => (float)(0.7 * (value + _random.Normal()));

    // Ranks follow Zipf's law. Half the words are chosen freely, and half by the word before.
    private string[] Sentence(int size)
    {
        int Rank() => (int)Math.Pow(size, _random.NextDouble()) - 1;
        int word = Rank();
        return [.. Enumerable.Range(0, WordsPerSentence).Select(_ => $"w{word = (_random.Next(2) * 31 * word + Rank()) % size}")];
    }

    private void WriteFiles(string lexicon, string lm, int size)
    {
        string[] words = [.. Enumerable.Range(0, size).Select(rank => $"w{rank}")];
        string Spell(int rank) => string.Join(' ', Enumerable.Range(0, 2 + _random.Next(3) + (int)Math.Log10(1 + rank))
            .Select(_ => $"p{1 + (int)((Phones - 1) * Math.Pow(_random.NextDouble(), 1.5))}"));

        File.WriteAllLines(lexicon, words.Select((word, rank) => $"{word} {Spell(rank)}"));
        NGramTrie trie = KneserNey.Estimate(Enumerable.Range(0, 3 * size).Select(_ => Sentence(size)), 3, words);
        AtomicFile.WriteText(lm, output => ArpaFile.Write(output, trie, 3));
    }

    private AcousticModel Triphones()
    {
        List<float> means = [];
        TyingTree Tree(int depth, float[] centre)
        {
            if (depth > 0)
            {
                HashSet<int> asked = [.. Enumerable.Range(0, Phones).Where(_ => _random.Next(2) == 0)];
                return new TyingQuestion(
                    (ContextPart)_random.Next(2), asked, Tree(depth - 1, Near(centre)), Tree(depth - 1, Near(centre)));
            }

            means.AddRange(Enumerable.Range(0, Gaussians).SelectMany(_ => Near(centre)));
            return new TyingLeaf(_states++);
        }

        float[] Near(float[] centre) => [.. centre.Select(value => (float)(value + 0.12 * _random.Normal()))];

        Unit[] units =
        [
            .. Enumerable.Range(0, Phones).Select(phone => new Unit(
                phone == 0 ? Silence.Unit : $"p{phone}",
                HmmTopology.LeftToRight(Positions),
                [.. Enumerable.Range(0, Positions)
                    .Select(_ => Tree(phone == 0 ? 0 : TreeDepth, _random.Normals(Dimension, 0.45)))])
            {
                IsFiller = phone == 0,
            }),
        ];
        float[] weights = [.. Enumerable.Repeat(1f / Gaussians, _states * Gaussians)];
        return new(UnitKind.Triphone, units, 0,
            new(Dimension, [.. Enumerable.Repeat(Gaussians, _states)], weights, [.. means], [.. means.Select(_ => 1f)]));
    }

    private FrameMatrix Speak(AcousticModel model, Lexicon lexicon, string[] words)
    {
        Dictionary<string, int> numbers = AllophoneTable.Of(model).UnitNumbers;
        int[] phones = [0, 0, .. words.SelectMany(word => lexicon.Variants(word)[0].Units).Select(name => numbers[name]), 0, 0];
        IEnumerable<int> states = Enumerable.Range(1, phones.Length - 2)
            .SelectMany(i => model.Units[phones[i]].Trees.Select(tree => tree.StateFor(phones[i - 1], phones[i + 1])));
        return new(Dimension,
            [.. states.SelectMany(state => _random.Sample(model.Mixtures, state, _random.Next(1, 5)).Values.ToArray())]);
    }
}
