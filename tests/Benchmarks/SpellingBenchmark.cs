using AsrEngine.Data.Lexicons;

namespace AsrEngine.Benchmarks;

/// <summary>One word in twenty is for development and another for the test. Neither is learned from.</summary>
internal sealed class SpellingBenchmark : Benchmark
{
    public override string Name => "spelling";

    public override string Usage => "LEXICON [dev]: held-out words whose guessed phones match none of their entries.";

    public override void Run(string[] args)
    {
        Lexicon lexicon = LexiconFile.Read(args[0]);
        Random random = new(1);
        ILookup<int, string> parts = lexicon.Words.ToLookup(_ => Math.Min(random.Next(20), 2));
        string[] heldOut = [.. parts[args is [_, "dev"] ? 0 : 1]];
        SpellingModel model = null;
        double learning = CpuSeconds(() => model = SpellingModel.Learn(parts[2].SelectMany(lexicon.Variants)));
        Console.WriteLine($"Learned from {parts[2].Count()} words in {learning:F1} CPU seconds");
        Measure("In full", model, lexicon, heldOut);
        Measure("As stored in a model", model.Compact(), lexicon, heldOut);
    }

    private static void Measure(string title, SpellingModel model, Lexicon lexicon, string[] words)
    {
        bool IsRight(string word) =>
            model.Guess(word) is { } phones && lexicon.Variants(word).Any(entry => entry.Units.SequenceEqual(phones));

        double right = 0;
        double seconds = CpuSeconds(() => right = words.Count(IsRight));
        Console.WriteLine($"{title}, {model.Graphones.Counts.Sum()} n-grams: "
            + $"{1 - right / words.Length:P2} of {words.Length} words wrong, {1000 * seconds / words.Length:F2} ms each");
    }
}
