namespace AsrEngine.Recognizer.Tests.Api;

public class BuiltInModelTests
{
    private static readonly string[] Digits = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

    [Fact]
    public void It_is_small_narrow_band_and_knows_digits_letters_and_commands()
    {
        using MemoryStream file = new();
        SpeechModel.BuiltIn.Save(file);

        Assert.InRange(file.Length, 1, 2_000_000);
        Assert.Equal(8000, SpeechModel.Load("builtin").FrontEnd.Rate);
        Assert.Subset(SpeechModel.BuiltIn.Words.ToHashSet(), new HashSet<string>([.. Digits, "a", "z", "yes", "no", "stop"]));
    }

    [Fact]
    public void It_recognises_most_digits_from_speakers_and_microphones_that_it_never_heard()
    {
        string[] files = Directory.GetFiles(Path.Combine(Outside.Corpora(), "fsdd", "recordings"), "*_10.wav");
        SpeechRecognizer recognizer = new(SpeechModel.BuiltIn, new() { Grammar = SpeechGrammar.OneOf(Digits) });

        int correct = files.Count(path => recognizer.Recognize(path).Text == Digits[Path.GetFileName(path)[0] - '0']);

        Assert.InRange(correct / (double)files.Length, 0.75, 1);
    }
}
