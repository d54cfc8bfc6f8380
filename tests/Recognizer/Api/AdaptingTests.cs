using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Recognizer.Tests.Api;

public sealed class AdaptingTests
{
    [Fact]
    public void A_robust_model_is_adapted_by_cmllr_over_vts()
    {
        ToySpeech speech = new(1);
        FrontEndOptions frontEnd = new() { Cepstra = 3, MelBands = 5, DeltaOrder = 1, Lifter = 0 };
        SpeechModel robust = new(new ModelContents(frontEnd, speech.Model, ToySpeech.Lexicon, new()) { Chain = "robust" });

        ModelContents adapted = SpeechTrainer.Train(new("toy", speech.Corpus(20)), new() { From = robust, Threads = 1 }).Contents;

        Assert.Equal(["vts", "cmllr"], adapted.Chain.Split('+').Select(step => step.Split(':')[0]));
        Assert.Equal(["cmllr"], adapted.Methods.Keys);
    }
}
