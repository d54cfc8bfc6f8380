using System.Text.RegularExpressions;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Results;

namespace AsrEngine.Library.Tests;

/// <summary>Runs the samples of docs/library.md and recipes.md, and checks that the manual has none that is not run.</summary>
public sealed class RecognitionSampleTests : UserFolder
{
    [Fact]
    public void Every_sample_of_the_manual_stands_in_a_test()
    {
        static string Read(string folder, string pattern) => Regex.Replace(
            string.Concat(Directory.GetFiles(Path.Combine(Outside.Repository, folder), pattern).Select(File.ReadAllText)),
            @"(using [\w.]+;|\s)+",
            " ");

        string tests = Read("tests/Library", "*.cs");
        MatchCollection samples = Regex.Matches(Read("docs", "*.md") + Read("Recognizer", "*.md"), "```csharp(.*?)```");

        Assert.NotEmpty(samples);
        Assert.All(samples, sample => Assert.Contains(sample.Groups[1].Value, tests, StringComparison.Ordinal));
    }

    [Fact]
    public void The_built_in_model_gives_only_the_words_of_its_grammar() => Assert.Matches(
        "^((zero|one|two|three|four|five|six|seven|eight|nine) ?)*\n$",
        Printed(() =>
        {
            var digits = SpeechGrammar.Loop("zero one two three four five six seven eight nine");
            var recognizer = new SpeechRecognizer(SpeechModel.BuiltIn, new() { Grammar = digits });
            Console.WriteLine(recognizer.Recognize("call.wav").Text);
        }));

    [Fact]
    public void A_model_is_trained_saved_and_scored()
    {
        string printed = Printed(() =>
        {
            Corpus train = CorpusReader.Read("data/train"), test = CorpusReader.Read("data/test");
            SpeechModel model = SpeechTrainer.Train(train);
            model.Save("digits.asr");

            var results = new SpeechRecognizer(model).Recognize(test);
            Console.WriteLine($"{SpeechScorer.Score(test, results).Wer:F1}% word errors");
        });

        Assert.Matches("^0.0% word errors", printed);
        Assert.Equal(["high", "low", "middle"], SpeechModel.Load("digits.asr").Words);
    }

    [Fact]
    public void New_words_need_only_their_phones()
    {
        SpeechModel model = SpeechModel.BuiltIn.WithWord("left", "L EH F T").WithWord("right", "R AY T");
        var recognizer = new SpeechRecognizer(model, new() { Grammar = SpeechGrammar.OneOf("go left", "go right", "stop") });

        Recognition aligned = recognizer.Align(AudioFile.Read("call.wav"), "go left");
        Assert.Equal(["L", "EH", "F", "T"], aligned.Words[1].Phones.Select(phone => phone.Name));
    }

    [Fact]
    public void A_session_gives_partial_results_and_then_a_final_one()
    {
        SpeechRecognizer recognizer = new(SpeechModel.Load("model.asr"), new() { Verification = VerificationMode.Off });
        float[] pause = [.. Enumerable.Range(2, 6).SelectMany(seed => Say("", seed).Samples.ToArray())];
        float[] slow = [.. pause, .. Say(Call, seed: 1).Samples.Span, .. pause];
        float[] samples = [.. slow.SelectMany(sample => new[] { sample, sample })];

        string printed = Printed(() =>
        {
            LiveSession session = recognizer.Listen(rate: 16000);
            foreach (Recognition heard in session.Push(samples))      // from your audio callback, in chunks of any size
            {
                Console.WriteLine(heard.IsFinal ? heard.Text : $"{heard.Text}...");
            }
        });

        Assert.Contains("low...\n", printed);
        Assert.EndsWith("high middle\n", printed);
    }

    [Fact]
    public void A_comparison_takes_a_method_from_outside()
    {
        File.WriteAllText("mine.toml", """
            set = [
                { name = "train-clean", data = "data/train" }, { name = "test-A-1", data = "data/test" },
                { name = "test-B-1", data = "data/test" }]
            system = [{ method = "my-method" }]
            """);

        string printed = Printed(() =>
        {
            ComparisonOptions options = new() { Catalogue = MethodCatalogue.BuiltIn.With(new MyMethod()) };
            ComparisonResults results = Comparison.Run(Recipe.Load("mine.toml"), "out", options);
            Console.WriteLine(results);
            double wer = results.Errors("my-method", "test-A-*", "test-B-*").Wer;
            Assert.Equal(0, wer);
        });

        Assert.Contains("my-method", printed);
    }

    private sealed class MyMethod : Method
    {
        public override string Name => "my-method";

        public override string Description => "Leaves the features as they are.";

        public override MethodTraits Traits(MethodSettings settings) => new(MethodPlace.Vectors);

        public override void Attach(AttachContext context)
        {
        }
    }
}
