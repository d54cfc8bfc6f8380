using System.Reflection;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Evaluation;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>What recordings are really like, from the audio to the words.</summary>
public sealed class AwkwardAudioTests
{
    [Theory]
    [InlineData("none")]
    [InlineData("cms")]
    [InlineData("vts")]
    public void Runs_of_zeros_leave_the_words_around_them_and_less_than_a_frame_has_none(string chain)
    {
        SpeechRecognizer recognizer = new(Model(chain));
        float[] zeros = new float[Rate / 2], first = Strings[0].Audio().Samples.ToArray(),
            second = Strings[1].Audio().Samples.ToArray();

        Assert.Equal($"{Strings[0].Text()} {Strings[1].Text()}",
            recognizer.Recognize([.. zeros, .. first, .. zeros, .. second], Rate).Text);
        Assert.Empty(recognizer.Recognize(first.AsSpan(0, 50), Rate).Words);
    }

    [Fact]
    public void Word_times_do_not_drift_in_long_audio_at_22050_Hz()
    {
        const int Period = 10 * 22_050, Repeats = 12;
        float[] said = Resampler.Convert(Strings[0].Audio(), 22_050).Samples.ToArray(), samples = new float[Repeats * Period];
        Enumerable.Range(0, Repeats).ToList().ForEach(repeat => said.CopyTo(samples, repeat * Period));

        var words = new SpeechRecognizer(Model("none")).Recognize(new Waveform(samples, 22_050)).Words;

        int each = Strings[0].Words!.Count;
        Assert.Equal(Repeats * each, words.Count);
        Assert.Equal(10.0 * (Repeats - 2), (words[^1].Start - words[2 * each - 1].Start).TotalSeconds, 0.011);
    }

    [Fact]
    public void The_same_audio_gives_the_same_score_under_any_id_and_in_any_order()
    {
        Corpus corpus = new("corpus", [Strings[0] with { Id = "a" }, Strings[1] with { Id = "b" }, Strings[0] with { Id = "c" }]);
        IReadOnlyList<Recognition> results = new SpeechRecognizer(Model(), new() { Threads = 2 }).Recognize(corpus);
        Assert.Equal(results[0].LogLikelihood, results[2].LogLikelihood);
    }

    [Fact]
    public void Errors_rise_gradually_with_the_noise_and_compensation_does_not_hurt_clean_speech()
    {
        Utterance[] speech = [.. Speech.Take(12)];
        double Wer(string chain, double snr)
        {
            SpeechRecognizer recognizer = new(Model("none"), new() { Method = chain });
            string[] Heard(Utterance each) =>
                [.. recognizer.Recognize(InNoise(each.Audio().Samples.ToArray(), snr), Rate).Words.Select(word => word.Text)];
            return ErrorCounts.Sum(speech.Select(each => WordAligner.Align(each.Words!, Heard(each)).Counts)).Wer;
        }

        double[] rates = [Wer("vts", 100), Wer("vts", 15), Wer("vts", 5), Wer("vts", -10)];

        Assert.InRange(rates[0], 0, Wer("none", 100));
        Assert.Equal(rates.Order(), rates);
        Assert.InRange(rates[2], 0, Math.Min(50, rates[3] - 1));
    }

    [Fact]
    public void Mixed_rates_train_together_and_contexts_never_seen_still_decode()
    {
        using TempFolder folder = new();
        string[] Alone(int i) => [ToneWords.Vocabulary[i % 3]];
        Corpus corpus = new("mixed", Enumerable.Range(0, 18).Select(i =>
            new Utterance($"{i}", Resampler.Convert(ToneWords.Say(Alone(i), i), i % 2 == 0 ? 8000 : 44_100))
            {
                Words = Alone(i),
            }));
        string lexicon = folder.Write("lexicon", "'em a b\n1st c d\nIşık e f\n");
        SpeechModel model = SpeechTrainer.Train(corpus, new() { Method = "none", LexiconPath = lexicon, Threads = 1 });

        // In training every word stood between silences. Here the new word joins phones that never met.
        RecognizerOptions joined = new() { LexiconPath = folder.Write("new", "both a b e f\nother c d c d\n") };
        float[] Word(int i) => ToneWords.Say(Alone(i), i).Samples.ToArray();

        Assert.Equal(8000, model.FrontEnd.Rate);
        Assert.Equal("both", new SpeechRecognizer(model, joined).Recognize([.. Word(0)[..^1000], .. Word(2)[1000..]], 8000).Text);
    }

    [Fact]
    public void Neither_the_tool_nor_a_package_that_it_uses_calls_native_code()
    {
        Dictionary<string, Assembly> shipped = [];
        void Add(Assembly assembly)
        {
            if (assembly.Location.StartsWith(AppContext.BaseDirectory, StringComparison.Ordinal)
                && shipped.TryAdd(assembly.Location, assembly))
            {
                Array.ForEach(assembly.GetReferencedAssemblies(), name => Add(Assembly.Load(name)));
            }
        }

        Add(typeof(Cli.Shell.Tool).Assembly);

        // MathNet can load a native provider, but only if asked to, and none ships with it.
        // Concentus does so only through a factory that is not used, and CliWrap calls only the system's own kill.
        const BindingFlags Statics = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        Assert.Contains(shipped.Values, assembly => assembly.GetName().Name == "NLayer");
        Assert.Empty(shipped.Values
            .Where(assembly => assembly.GetName().Name is not ("MathNet.Numerics" or "Concentus" or "CliWrap"))
            .SelectMany(assembly => assembly.GetTypes()).SelectMany(type => type.GetMethods(Statics))
            .Where(method => method.Attributes.HasFlag(MethodAttributes.PinvokeImpl))
            .Select(method => $"{method.DeclaringType}.{method.Name}").ToList());
    }
}
