using System.Text.Json.Nodes;
using AsrEngine.Data.Corpora;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Voice;

public class SlotTests
{
    private const string Digit = "<digit> = ZERO | ONE | TWO | THREE | FOUR | FIVE | SIX | SEVEN | EIGHT | NINE;";
    private const string Number =
        $"public <one> = <digit>; public <many> = <digit> {{first}} <digit>+ {{rest}} {{long=yes}}; {Digit}";

    private static readonly Utterance Said = Strings[0];

    private static Dictionary<string, string> Expected => new()
    {
        ["first"] = Said.Words[0].ToUpperInvariant(),
        ["rest"] = string.Join(' ', Said.Words.Skip(1)).ToUpperInvariant(),
        ["long"] = "yes",
    };

    [Fact]
    public void Files_and_streams_give_the_rule_and_the_slots_as_the_grammar_spells_them()
    {
        SpeechRecognizer recognizer = new(Model(), new() { Grammar = SpeechGrammar.Parse(Number) });
        Recognition[] results = [recognizer.Recognize(Said.Audio()), recognizer.Listen(Rate).Push(Stream([Said]))[^1]];

        Assert.All(results, result => Assert.Equal("many", result.Rule));
        Assert.All(results, result => Assert.Equal(Expected, result.Slots));
    }

    [Fact]
    public void A_rejected_result_has_no_slots()
    {
        SpeechRecognizer strict = new(Model(), new() { Grammar = SpeechGrammar.Parse(Number), RejectBelow = 1 });
        Recognition result = strict.Recognize(Said.Audio());

        Assert.Equal((true, null, 0), (result.IsRejected, result.Rule, result.Slots.Count));
    }

    [Fact]
    public void Garbage_takes_the_speech_that_the_grammar_has_no_words_for()
    {
        Utterance said = Speech.First(each => each.Words.Count >= 4 && each.Words.Distinct().Count() == each.Words.Count);
        SpeechGrammar grammar = SpeechGrammar.Parse($"public <s> = <GARBAGE> [{said.Words[2]} {{found}} <GARBAGE>];");
        Recognition result = new SpeechRecognizer(Model(), new() { Grammar = grammar }).Recognize(said.Audio());
        RecognizedWord truth = new SpeechRecognizer(Model()).Recognize(said.Audio()).Words[2];

        Assert.Equal([truth.Text], grammar.Words);
        Assert.Equal(truth, Assert.Single(result.Words) with { Phones = truth.Phones });
        Assert.Equal(truth.Text, result.Slots["found"]);
    }

    [Fact]
    public void Json_has_the_rule_and_the_slots()
    {
        using TempFolder folder = new();
        string model = folder.Write("m.asr", ""), audio = folder.Write("a.wav", "");
        Model().Save(model);
        File.WriteAllBytes(audio, Wav(Said.Audio().Samples.ToArray()));

        JsonNode result = JsonNode.Parse(
            ToolRun.Of("decode", model, audio, "--grammar", folder.Write("n.gram", Number), "--format", "json").Output)[0];

        Assert.Equal("many", (string)result["rule"]);
        Assert.Equal(Expected, result["slots"].AsObject().ToDictionary(slot => slot.Key, slot => (string)slot.Value));
    }
}
