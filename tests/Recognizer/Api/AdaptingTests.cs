using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

public sealed class AdaptingTests
{
    [Fact]
    public void An_adapted_robust_model_is_robust_with_a_stored_transform()
    {
        SpeechModel robust = Model("robust");
        Corpus own = new("own", Speech.Where(each => each.Speaker == Strings[0].Speaker));

        SpeechModel adapted = SpeechTrainer.Adapt(robust, own);

        double Fit(SpeechModel model) => new SpeechRecognizer(model).Recognize(own).Sum(result => result.LogLikelihood);
        Assert.Equal(["robust", "cmllr"], adapted.Method.Split('+').Select(step => step.Split(':')[0]));
        Assert.Equal(robust.Contents.Methods["robust"], adapted.Contents.Methods["robust"]);
        Assert.NotEqual(Fit(robust), Fit(adapted));
        Assert.Equal(0, SpeechScorer.Score(own, new SpeechRecognizer(adapted).Recognize(own)).Errors);
    }

    [Fact]
    public void A_word_that_the_model_lacks_is_named_and_a_lexicon_supplies_it()
    {
        using TempFolder folder = new();
        Corpus speech =
            new("own", Speech.Take(12).Select(each => each with { Words = [.. each.Words.Select(word => $"{word}x")] }));
        string lexicon = folder.Write("more.dict", string.Concat(Model().Words.Select(word => $"{word}x {word}\n")));

        string message = Assert.Throws<InputException>(() => SpeechTrainer.Adapt(Model(), speech)).Message;

        Assert.Contains(speech[0].Words[0], message);
        Assert.Contains("--lexicon", message);
        Assert.Contains("onex", SpeechTrainer.Train(speech, new() { From = Model(), LexiconPath = lexicon }).Words);
    }
}
