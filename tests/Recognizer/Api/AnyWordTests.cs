using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

/// <summary>The stored model packs the ten digits and "twenty", and lists only "two", "nine" and "four".</summary>
public sealed class AnyWordTests
{
    private static readonly string Folder = Path.Combine(Outside.Repository, "tests", "Recognizer", "Stored", "Version1");
    private static readonly string Stored = Path.Combine(Folder, "spelling.asr"), Audio = Path.Combine(Folder, "clean.wav");

    [Fact]
    public void A_grammar_may_name_packed_words_figures_and_new_words()
    {
        SpeechRecognizer plain = new(SpeechModel.Load(Stored));
        SpeechRecognizer recognizer = plain.WithGrammar(SpeechGrammar.OneOf("2 Nine-4", "SIX seven", "fine one"));

        Assert.Equal("2 nine-4", recognizer.Recognize(Audio).Text);
        Assert.Equal(["fine"], recognizer.GuessedWords);
        Assert.Contains("\"qq\"", Assert.Throws<AsrException>(() => plain.WithGrammar(SpeechGrammar.OneOf("qq"))).Message);
    }

    [Fact]
    public void Alignment_and_adaptation_take_any_word_and_the_adapted_model_still_does()
    {
        SpeechModel model = SpeechModel.Load(Stored);
        Corpus own = new("own", Speech.Take(12));

        SpeechModel adapted = SpeechTrainer.Train(own, new() { From = model, FitsVerifier = false });

        Assert.Equal(own.Select(each => each.Text()), new SpeechRecognizer(model).Align(own).Select(result => result.Text));
        Assert.Equal(["fine"], new SpeechRecognizer(adapted, new() { Grammar = SpeechGrammar.OneOf("fine") }).GuessedWords);
    }

    [Fact]
    public void The_tool_packs_a_model_and_a_lexicon_wins_over_it()
    {
        using TempFolder folder = new();
        ToolRun.Succeeding("pronounce", Path.Combine(Folder, "triphones.asr"), "one", "-o", folder["packed.asr"]);

        Assert.Equal(["one"], SpeechModel.Load(folder["packed.asr"]).Words);
        Assert.Equal(
            ToolRun.Succeeding("pronounce", Path.Combine(Folder, "digits.dict"), "six", "fine"),
            ToolRun.Succeeding("pronounce", folder["packed.asr"], "six", "fine"));
        string own = folder.Write("own.dict", "six n\n");
        Assert.Equal("six n\n", ToolRun.Succeeding("pronounce", folder["packed.asr"], "six", "--lexicon", own));
    }

    [Fact]
    public void Training_guesses_a_word_that_the_lexicon_lacks()
    {
        using TempFolder folder = new();
        string lexicon =
            folder.Write("less.dict", File.ReadAllText(Path.Combine(Folder, "digits.dict")).Replace("nine ", "nines "));
        TrainingOptions options = new()
        {
            Method = "none",
            LexiconPath = lexicon,
            FitsVerifier = false,
            Hmms = new() { Units = Data.Models.UnitKind.Monophone, Gaussians = 1, GuessUnknownWords = true },
        };

        Assert.Contains("nine", SpeechTrainer.Train(new("some", Speech.Take(20)), options).Words);
    }
}
