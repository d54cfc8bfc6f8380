using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Verification;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Voice;

public class ConfidenceTests
{
    [Fact]
    public void Fitting_turns_weights_that_know_nothing_into_probabilities_which_the_model_keeps()
    {
        static double[] Zeros(IReadOnlyList<double> like) => new double[like.Count];
        ConfidenceModel prior = ConfidenceModel.Prior;
        ConfidenceModel blank = new(Zeros(prior.Word), Zeros(prior.Sentence), Zeros(prior.Keyword));
        SpeechRecognizer plain = new(Model(), new() { Confidences = true, Verification = VerificationMode.Off });
        Utterance[] tried = [.. Speech.Take(12)], others = [.. Speech.Skip(tried.Length)];
        Corpus many = new("many", Enumerable.Range(0, 400).Select(i => others[i % others.Length] with { Id = $"{i}" }));
        using TrainingRun run = new() { Threads = 1 };

        ConfidenceModel fitted =
            new ConfidenceTrainer(Model().FrontEnd, new TrialRecognizer(plain, default)).Train(many, blank, run);

        SpeechModel model =
            new(Model().Contents with { Verifier = (VerifierWeights.ForGaussians(true) with { Confidence = fitted }).Write() });
        Recognition[] Under(int shift) =>
        [
            .. tried.Select((said, i) => new SpeechRecognizer(
                model, new() { Grammar = SpeechGrammar.OneOf(tried[(i + shift) % tried.Length].Text()), Confidences = true })
                .Recognize(said.Audio())),
        ];
        Recognition[] right = Under(0), wrong = Under(1);
        Assert.InRange(right.Average(result => result.Confidence ?? 0), 0.8, 1);
        Assert.InRange(wrong.Average(result => result.Confidence ?? 0), 0, 0.2);
        Assert.InRange(right.SelectMany(result => result.Words).Average(word => word.Confidence.Value), 0.8, 1);
        Assert.Single(new KeywordSpotter(model, [new(WakeScene.Wake)]).Spot(WakeScene.Said));
    }
}
