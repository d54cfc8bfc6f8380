using System.Globalization;
using AsrEngine.Compensation.ModelSpace.Robust;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Recognizer.Tests.Api;

namespace AsrEngine.Recognizer.Tests.Methods;

public class NoiseCompensationTests
{
    [Fact]
    public void On_real_digits_in_rain_robust_beats_vts_which_beats_cmvn_which_beats_none()
    {
        Corpus training = Fsdd(take => take is >= 15 and < 23);
        Noise rain = Noise.Recorded(Path.Combine(Outside.Corpora(), "noise", "rain.ogg"));
        Corpus test = new Mixer(Fsdd(take => take is >= 10 and < 15), [new(rain, Snr: 5)], seed: 1).Mixed;
        int Errors(string method) =>
            new SpeechRecognizer(SpeechTrainer.Train(training, new() { Method = method })).Recognize(test)
            .Zip(test, (heard, said) => WordAligner.Align(said.Words, [.. heard.Words.Select(word => word.Text)]).Counts.Errors)
            .Sum();

        int[] errors = Array.ConvertAll(["robust", "vts", "cmvn", "none"], Errors);

        Assert.True(errors.Zip(errors[1..]).All(pair => pair.First < pair.Second), string.Join(", ", errors));
    }

    [Fact]
    public void The_garbage_model_keeps_words_out_of_clatter_in_long_pauses()
    {
        Corpus test = new("clatter", SpokenDigits.Speech.Take(12).Select((said, i) =>
        {
            float[] samples = SpokenDigits.Stream([said], snr: 25, pauseSeconds: 4);
            MadeUpNoise.Of(SoundKind.Clatter, seed: 100 + i).AddTo(samples, SpokenDigits.Rate, Levels.Amplitude(-42), new(1));
            return new Utterance(said.Id, new Waveform(samples, SpokenDigits.Rate)) { Words = said.Words };
        }));

        Assert.InRange(2 * ErrorsOf("vts", test), 0, ErrorsOf("vts:garbage=false", test) - 1);
    }

    [Fact]
    public void The_garbage_model_does_not_take_a_rooms_echo_for_talk()
    {
        Corpus test = new Mixer(SpokenDigits.Speech, [new(Room: Room.Parse("1"))], seed: 1).Mixed;

        Assert.InRange(ErrorsOf("vts", test), 0, ErrorsOf("vts:garbage=false", test) + 4);
    }

    [Theory]
    [InlineData(false, 8000, 8000)]
    [InlineData(true, 7143, 9091)]
    public void Robust_copies_change_speed_only_if_asked(bool perturbs, int shortest, int longest)
    {
        Corpus second = new("", [new("hiss", new Waveform(new SeededRandom(1).WhiteNoise(8000, 0.1), 8000))]);
        AddedNoise mixer = new(second, new([], []), 8000, 0) { PerturbsSpeed = perturbs };

        int[] lengths = [.. Enumerable.Range(0, 40).Select(round => mixer.Copy(round, (20, 20))[0].ReadAudio().Samples.Length)];

        Assert.Equal(shortest, lengths.Min(), tolerance: 1.0);
        Assert.Equal(longest, lengths.Max(), tolerance: 1.0);
    }

    [Fact]
    public void Muse_vts_finds_speech_that_is_far_quieter_than_the_models()
    {
        Corpus test = new("quiet", SpokenDigits.Speech.Take(12).Select(said =>
        {
            float[] samples = Array.ConvertAll(SpokenDigits.Stream([said], snr: 15, pauseSeconds: 0), sample => sample / 20);
            return new Utterance(said.Id, new Waveform(samples, SpokenDigits.Rate)) { Words = said.Words };
        }));

        Assert.InRange(3 * ErrorsOf("raw+muse-vts", test), 0, ErrorsOf("raw+muse-vts:causal=true", test) - 1);
    }

    [Fact]
    public void Robust_copies_hold_the_users_noises_and_rooms_and_differ_on_each_round()
    {
        const int Rate = SpokenDigits.Rate;
        float[] click = new float[Rate];
        click[0] = 0.5f;
        bool isHeard = false;
        Noise own = new("own", "own", [], rate =>
        {
            isHeard = true;
            return new SeededRandom(1).WhiteNoise(rate);
        });
        AddedNoise mixer = new(new("", [new("click", new Waveform(click, Rate))]), new([own], [Room.Parse("5")]), Rate, 0);

        float[][] copies =
            [.. Enumerable.Range(0, 30).Select(round => mixer.Copy(round, (80, 80))[0].ReadAudio().Samples.ToArray())];

        // Only the user's room still rings after most of a second.
        Assert.InRange(copies.Count(copy => Levels.Rms(copy.AsSpan(Rate * 3 / 4)) > 5e-4), 1, 10);
        Assert.True(isHeard);
        Assert.Equal(copies.Length, copies.DistinctBy(copy => copy[^1]).Count());
    }

    [Theory]
    [InlineData("vts")]
    [InlineData("vts:order=2,phase=0,channel=none,passes=3")]
    [InlineData("nat:rounds=1")]
    [InlineData("robust")]
    public void Digital_silence_pure_noise_and_one_frame_give_finite_scores_and_no_words(string chain)
    {
        float[][] recordings = [new float[8000], SpokenDigits.InNoise(new float[16000], snr: 0), new float[200], []];
        Corpus odd = new(
            "odd", recordings.Select((samples, i) => new Utterance($"{i}", new Waveform(samples, 8000)) { Speaker = "one" }));

        IReadOnlyList<Recognition> results = new SpeechRecognizer(SpokenDigits.Model(chain)).Recognize(odd);

        Assert.All(results, result => Assert.Equal(("", null), (result.Text, result.Error)));
        Assert.All(results.Take(2), result => Assert.True(double.IsFinite(result.LogLikelihood)));
    }

    // Isolated digits with 200 ms of faint noise at each end.
    private static int ErrorsOf(string method, Corpus test) =>
        new SpeechRecognizer(SpokenDigits.Model("vts"), new() { Method = method }).Recognize(test)
            .Zip(test, (heard, said) => WordAligner.Align(said.Words, [.. heard.Words.Select(word => word.Text)]).Counts.Errors)
            .Sum();

    private static Corpus Fsdd(Func<int, bool> hasTake)
    {
        string[] digits = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];
        return new("fsdd",
            from path in Directory.GetFiles(Path.Combine(Outside.Corpora(), "fsdd", "recordings"), "*.wav")
            let id = Path.GetFileNameWithoutExtension(path)
            where hasTake(int.Parse(id.Split('_')[2], CultureInfo.InvariantCulture))
            select new Utterance(id, Padded(AudioFile.Read(path))) { Speaker = id.Split('_')[1], Words = [digits[id[0] - '0']] });
    }

    private static Waveform Padded(Waveform word)
    {
        float[] speech = word.Samples.ToArray();
        Levels.RemoveMean(speech);
        Levels.SetSpeechLevel(speech, word.Rate, Levels.Amplitude(-30));
        float[] samples = new SeededRandom(speech.Length).WhiteNoise(speech.Length + 3200, Levels.Amplitude(-75));
        Levels.Add(samples.AsSpan(1600, speech.Length), speech);
        return new(samples, word.Rate);
    }
}
