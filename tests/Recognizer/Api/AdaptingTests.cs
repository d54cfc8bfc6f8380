using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

public sealed class AdaptingTests
{
    [Fact]
    public void An_adapted_robust_model_keeps_its_chain_and_size_and_fits_a_new_speaker_better()
    {
        Corpus others = new("others", Speech.Where(each => each.Speaker != Strings[0].Speaker));
        Corpus own = new("own", Speech.Except(others));
        SpeechModel robust = SpeechTrainer.Train(others, Small with { Method = "robust:voices=1,added-noise=false,mmi=false" });

        SpeechModel adapted = SpeechTrainer.Adapt(robust, own);

        double Fit(SpeechModel model) => new SpeechRecognizer(model).Align(own).Sum(result => result.LogLikelihood);
        Assert.Equal(robust.Method, adapted.Method);
        Assert.Equal(robust.Contents.Hmms.Mixtures.Sizes(), adapted.Contents.Hmms.Mixtures.Sizes());
        Assert.True(Fit(adapted) > Fit(robust));
        Assert.Throws<InputException>(() => SpeechTrainer.Adapt(robust, new("odd", [own[0] with { Words = ["aardvark"] }])));
    }

    [Fact]
    public void A_stored_transform_can_follow_robust()
    {
        SpeechModel robust = Model("robust");
        Corpus own = new("own", Speech.Where(each => each.Speaker == Strings[0].Speaker));

        SpeechModel adapted = SpeechTrainer.Train(own, new() { From = robust, Method = "cmllr" });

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
        Assert.Contains("Give a lexicon", message);
        Assert.Contains("onex", SpeechTrainer.Train(speech, new() { From = Model(), LexiconPath = lexicon }).Words);
    }
}
