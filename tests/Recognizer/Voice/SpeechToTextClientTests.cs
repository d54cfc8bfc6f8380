using AsrEngine.Extensions.AI;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

#pragma warning disable MEAI001
namespace AsrEngine.Recognizer.Tests.Voice;

public class SpeechToTextClientTests
{
    private static readonly SpeechRecognizer Recognizer = new(Model());

    [Fact]
    public async Task The_registered_client_takes_a_file_or_bare_samples_and_a_grammar_of_the_request()
    {
        using ServiceProvider services = new ServiceCollection().AddAsrEngine(Model()).BuildServiceProvider();
        var client = services.GetRequiredService<ISpeechToTextClient>();
        float[] samples = Strings[0].Audio().Samples.ToArray();
        using MemoryStream file = new(Wav(samples)), bare = new(Wav(samples)[^(2 * samples.Length)..]);
        AdditionalPropertiesDictionary own = new() { ["grammar"] = SpeechGrammar.Parse(WakeScene.Jsgf) };

        SpeechToTextResponse whole = await client.GetTextAsync(file);
        SpeechToTextResponse tagged =
            await client.GetTextAsync(bare, new() { SpeechSampleRate = Rate, AdditionalProperties = own });

        Assert.Equal((Strings[0].Text(), true), (whole.Text, file.CanRead));
        Assert.Equal((whole.StartTime, whole.EndTime), (tagged.StartTime, tagged.EndTime));
        Assert.Equal(whole.Text, ((IReadOnlyDictionary<string, string>)tagged.AdditionalProperties["slots"])["digits"]);
        Assert.Same(services.GetService<SpeechRecognizer>(), client.GetService<SpeechRecognizer>());
        Assert.Equal("AsrEngine", client.GetService<SpeechToTextClientMetadata>().ProviderName);
    }

    [Fact]
    public async Task Streamed_updates_join_into_what_was_said()
    {
        using AsrSpeechToTextClient client = new(Recognizer);

        SpeechToTextResponse joined =
            await client.GetStreamingTextAsync(new MemoryStream(Wav(Stream(Strings)))).ToSpeechToTextResponseAsync();

        Assert.Equal(string.Join(' ', Strings.Select(each => each.Text())), joined.Text);
    }

    [Fact]
    public async Task Partial_results_come_on_request_and_a_cancelled_request_stops()
    {
        using AsrSpeechToTextClient client = new(Recognizer, new());
        byte[] audio = Wav(Stream(Strings[..1]));

        var kinds = await client.GetStreamingTextAsync(new MemoryStream(audio)).Select(update => update.Kind.Value).ToListAsync();

        Assert.Equal(["sessionopen", "textupdating", "textupdated", "sessionclose"], kinds.Distinct());
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => client.GetTextAsync(new MemoryStream(audio), null, new(true)));
    }
}
