using System.Numerics;
using System.Numerics.Tensors;
using AsrEngine.Compensation.FrontEnd;
using AsrEngine.Compensation.FrontEnd.Dereverberation;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FrontEnd.Dereverberation;

public sealed class DereverbTests
{
    private const int Rate = 8000;

    private readonly Random _random = new(1);

    [Fact]
    [Trait("Category", "Kernel")]
    public void Each_iteration_is_weighted_least_squares()
    {
        const int Frames = 60, Bins = 19, Delay = 3, Taps = 5;
        Complex[][] y = [.. Enumerable.Range(0, Frames).Select(t => Enumerable.Range(0, Bins)
            .Select(_ => new Complex(_random.Normal(), _random.Normal()) * (1 + t % 7)).ToArray())];
        Complex[][] found = [.. y.Select(frame => frame.ToArray())];

        new WeightedPrediction(Delay, Taps, iterations: 2).Apply(found);

        for (int bin = 0; bin < Bins; bin++)
        {
            var past = Matrix<Complex>.Build.Dense(Frames, Taps, (t, k) => t >= Delay + k ? y[t - Delay - k][bin] : 0);
            var observed = CreateVector.Dense(Frames, t => y[t][bin]);
            var x = observed;
            for (int iteration = 0; iteration < 2; iteration++)
            {
                double[] power = [.. x.Select(value => value.Magnitude * value.Magnitude)];
                double[] wide = [power[0], .. power, power[^1]];
                var weighted = past.ConjugateTranspose() * Matrix<Complex>.Build.DenseDiagonal(
                    Frames,
                    Frames,
                    t => 1 / Math.Max(wide[t..(t + 3)].Average(), WeightedPrediction.PowerFloor * power.Average()));
                Matrix<Complex> normal = weighted * past;
                normal += Matrix<Complex>.Build.DenseDiagonal(Taps, normal.Trace() * WeightedPrediction.Ridge / Taps);
                x = observed - past * normal.Solve(weighted * observed);
            }

            Assert.All(found, (frame, t) => Assert.InRange((frame[bin] - x[t]).Magnitude, 0, 0.01));
        }
    }

    [Theory]
    [InlineData(0.5, 8000)]
    [InlineData(1.0, 8000)]
    [InlineData(0.5, 44100)]
    public void The_decay_time_of_a_simulated_room_is_found(double seconds, int rate)
    {
        Waveform heard = new(Room.Parse(FormattableString.Invariant($"{seconds}")).Apply(Bursts(rate, 3, 1.3), rate), rate);
        ShortTimeFourier transform = new(heard);
        Complex[][] spectra =
            [.. Enumerable.Range(0, heard.Samples.Length / transform.Step).Select(t => transform.Analyze(t * transform.Step))];

        Assert.InRange(DecayTime.Estimate(spectra, transform.BinHertz, transform.StepSeconds) / seconds, 0.55, 1.2);
    }

    [Fact]
    public void A_late_echo_is_taken_away()
    {
        float[] dry = Bursts(Rate, 40, 0.5), heard = [.. dry.Select((x, n) => x + (n < 512 ? 0 : 0.4f * dry[n - 512]))];

        Waveform cleaned = new Dereverberator { Above = 0 }.Rewrite(new(heard, Rate));

        Assert.InRange(TensorPrimitives.Distance(cleaned.Samples.Span, dry) / TensorPrimitives.Distance(heard, dry), 0, 0.1);
    }

    [Fact]
    public void Dry_sound_steady_noise_and_silence_pass_untouched() => Assert.All(
        (float[][])[Bursts(Rate, 4, 0.5), _random.Normals(Rate), new float[Rate], [0.5f], []],
        samples => Assert.Equal(samples, new Dereverberator().Rewrite(new(samples, Rate)).Samples.ToArray()));

    [Fact]
    public void Silence_stays_silence_even_if_it_must_act() =>
        Assert.Equal(new float[Rate], new Dereverberator { Above = 0 }.Rewrite(new(new float[Rate], Rate)).Samples.ToArray());

    [Fact]
    public void The_features_are_those_of_the_rewritten_audio_however_it_arrives()
    {
        Dereverberator stage = new();
        Waveform heard = new(Room.Parse("0.8").Apply(Bursts(Rate, 2, 1), Rate), Rate);
        FeatureStream stream = new FeatureExtractor(new(), [stage]).Start("live", Rate);

        Array.ForEach([.. heard.Samples.ToArray().Chunk(333)], chunk => stream.Push(chunk));
        stream.End();

        FeatureExtractor plain = new(new());
        Assert.Equal(plain.Extract(stage.Rewrite(heard)).Vectors.Values, stream.Features.Vectors.Values);
        Assert.NotEqual(plain.Extract(heard).Vectors.Values.ToArray(), stream.Features.Vectors.Values.ToArray());
    }

    /// <summary>Bursts of white noise of 0.2 s, one in each period, over a floor 60 dB down.</summary>
    private float[] Bursts(int rate, int count, double period) =>
        [.. _random.Normals((int)(count * period * rate)).Select((x, n) => x * ((double)n / rate % period < 0.2 ? 0.1f : 1e-4f))];
}
