using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

#pragma warning disable MEAI001
namespace AsrEngine.Library.Tests;

/// <summary>Runs the samples of docs/voice-control.md, with their words spelt in tones.</summary>
public sealed class VoiceSampleTests : UserFolder
{
    private static SpeechModel Model => SpeechModel.Load("model.asr")
        .WithWord("computer", "high").WithWord("smart", "middle").WithWord("mirror", "middle")
        .WithWord("one", "low").WithWord("two", "middle").WithWord("please", "high");

    [Fact]
    public void Only_the_order_after_the_wake_word_is_taken()
    {
        float[] pause = [.. Enumerable.Range(2, 8).SelectMany(seed => Say("", seed).Samples.ToArray())];
        float[] samples = [.. Say("low", seed: 1).Samples.Span, .. pause, .. Say("high middle", seed: 1).Samples.Span, .. pause];
        int rate = Say("", seed: 1).Rate;
        SpeechModel model = Model;

        string printed = Printed(() =>
        {
            var orders = SpeechGrammar.Parse("public <order> = (one | two) {count} [please {polite=yes}];");
            var recognizer = new SpeechRecognizer(model, new() { Grammar = orders, RejectBelow = 0.5 });
            LiveSession session = recognizer.Listen(rate, new() { WakeWords = [new("computer")] });
            foreach (Recognition heard in session.Push(samples).Where(heard => heard.IsFinal))
            {
                Console.WriteLine(heard.IsRejected ? "Pardon?" : heard.Slots.GetValueOrDefault("count"));
            }
        });

        Assert.Equal("two\n", printed);
    }

    [Fact]
    public void A_file_has_one_of_two_keywords()
    {
        SpeechModel model = Model;

        var spotter = new KeywordSpotter(model, [new("computer"), new("smart mirror", Threshold: 0.9)]);
        IReadOnlyList<Detection> found = spotter.Spot("call.wav");      // or spotter.Listen(rate).Push(samples)

        Assert.Equal("computer", Assert.Single(found).Phrase);
    }

    [Fact]
    public void The_registered_client_gives_the_words_of_a_file()
    {
        static async Task Run(ServiceCollection services, SpeechModel model)
        {
            services.AddAsrEngine(model);      // or: new AsrSpeechToTextClient(recognizer)
            var client = services.BuildServiceProvider().GetRequiredService<ISpeechToTextClient>();
            using Stream audio = File.OpenRead("call.wav");
            Console.WriteLine((await client.GetTextAsync(audio)).Text);
        }

        Assert.Equal($"{Call}\n", Printed(() => Task.Run(() => Run([], SpeechModel.Load("model.asr"))).Wait()));
    }
}
