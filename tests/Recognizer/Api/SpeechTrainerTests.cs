using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Verification;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

public class SpeechTrainerTests
{
    [Fact]
    public async Task The_thread_count_does_not_change_the_model()
    {
        using MemoryStream one = new(), eight = new();

        Model().Save(one);
        (await SpeechTrainer.TrainAsync(Speech, Small with { Method = "vts", Threads = 8 })).Save(eight);

        Assert.Equal(one.ToArray(), eight.ToArray());
    }

    [Fact]
    public void Cancelling_stops_training_within_the_pass_under_way()
    {
        using CancellationTokenSource cancellation = new();
        int reportsAfter = 0, reports = 0;
        OnProgress progress = new(_ =>
        {
            reportsAfter += cancellation.IsCancellationRequested ? 1 : 0;
            if (++reports == 10)
            {
                cancellation.Cancel();
            }
        });

        Assert.ThrowsAny<OperationCanceledException>(() => SpeechTrainer.Train(Speech, Small, progress, cancellation.Token));
        Assert.InRange(reportsAfter, 0, 1);
    }

    [Fact]
    public void Adapting_fits_the_model_to_new_conditions()
    {
        Corpus noisy = new Mixer(Speech, [new(Noise.Generated("pink"), Snr: 10)], seed: 1).Mixed;
        double Wer(SpeechModel model) => SpeechScorer.Score(noisy, new SpeechRecognizer(model).Recognize(noisy)).Wer;

        Assert.InRange(Wer(SpeechTrainer.Adapt(Model("cms"), noisy)), 0, Wer(Model("cms")) / 2 - 1);
        Assert.Throws<AsrException>(
            () => SpeechTrainer.Train(noisy, new() { From = Model(), FrontEnd = new() { MelBands = 20 } }));
    }

    [Fact]
    public void Verification_is_fitted_to_the_model_and_saved_with_it()
    {
        using MemoryStream file = new();
        Model("vts:garbage=false").Save(file);
        file.Position = 0;

        VerifierWeights stored = VerifierWeights.Read(SpeechModel.Load(file).Contents.Verifier, "the model");

        Assert.All(stored.Weights.Zip(VerifierWeights.ForGaussians(modelsNoise: true).Weights), pair =>
            Assert.InRange(Math.Abs(pair.First - pair.Second), 1e-4, 5));
    }
}
