namespace AsrEngine.Recognizer.Tests.Api;

public class BuiltInModelTests
{
    private static readonly string[] Digits = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

    [Fact]
    public void It_is_small_has_every_phone_and_listens_for_its_stated_words()
    {
        using MemoryStream file = new();
        SpeechModel.BuiltIn.Save(file);

        string stated = File.ReadAllText(Path.Combine(Outside.Repository, "Recognizer", "Api", "BuiltIn", "words.txt"));
        Assert.InRange(file.Length, 1, 10_000_000);
        Assert.Equal(39, SpeechModel.Load("builtin").Units.Count);
        Assert.Equal(stated.Trim().Split(' ', '\n').Order(), SpeechModel.BuiltIn.Words.Order());
    }

    [Fact]
    public void It_says_which_words_it_guessed_and_a_pronunciation_that_is_given_wins()
    {
        RecognizerOptions options = new() { Grammar = SpeechGrammar.OneOf("a large frappuccino", "21 coffees") };

        Assert.Equal(["frappuccino"], new SpeechRecognizer(SpeechModel.BuiltIn, options).GuessedWords);
        Assert.Empty(new SpeechRecognizer(SpeechModel.BuiltIn.WithWord("frappuccino", "F R AE P"), options).GuessedWords);
    }

    [Fact]
    public void It_aligns_any_text_and_takes_telephone_audio_with_no_warning()
    {
        using TempFolder folder = new();
        folder.Write("said/a.wav", File.ReadAllBytes(Path.Combine(Outside.Corpora(), "fsdd", "recordings", "7_jackson_10.wav")));
        folder.Write("said/a.txt", "7.");

        ToolRun run = ToolRun.Of("align", "builtin", folder["said"], "--format", "ctm");

        Assert.Matches(@"^a 1 0\.\d+ 0\.\d+ 7\b", run.Output);
        Assert.DoesNotContain("warning", run.Error);
    }

    [Fact]
    public void It_recognises_most_digits_from_speakers_and_microphones_that_it_never_heard()
    {
        string[] files = Directory.GetFiles(Path.Combine(Outside.Corpora(), "fsdd", "recordings"), "*_10.wav");
        SpeechRecognizer recognizer = new(SpeechModel.BuiltIn, new() { Grammar = SpeechGrammar.OneOf(Digits) });

        int correct = files.Count(path => recognizer.Recognize(path).Text == Digits[Path.GetFileName(path)[0] - '0']);

        Assert.InRange(correct / (double)files.Length, 0.85, 1);
    }
}
