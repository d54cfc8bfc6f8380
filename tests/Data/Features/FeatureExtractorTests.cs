using System.Buffers.Binary;
using System.Numerics;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using MathNet.Numerics.IntegralTransforms;

namespace AsrEngine.Data.Tests.Features;

[Trait("Category", "Kernel")]
public class FeatureExtractorTests
{
    [Theory]
    [InlineData("clean-george-0000")]
    [InlineData("clean-jackson-0026")]
    [InlineData("clean-theo-0100")]
    [InlineData("A-city-10-nicolas-0074")]
    [InlineData("B-train-20-yweweler-0130")]
    public void A_front_end_set_like_HTKs_gives_HCopys_features(string name)
    {
        byte[] expected = File.ReadAllBytes(Outside.SharedPath($"peers/htk/{name}.mfc"));
        Waveform audio = AudioFile.Read(Outside.SharedPath($"peers/htk/{name}.wav"));

        FrameMatrix vectors = Extract(audio, new() { Dither = 0, RemoveOffset = false }).Vectors;

        Assert.Equal(BinaryPrimitives.ReadInt32BigEndian(expected), vectors.Count);
        for (int i = 0; i < vectors.Values.Length; i++)
        {
            // HTK puts c0 last in each stream of 13.
            int theirs = i / 13 * 13 + (i + 12) % 13;
            Assert.Equal(BinaryPrimitives.ReadSingleBigEndian(expected.AsSpan(12 + 4 * theirs)), vectors.Values[i], 2e-3f);
        }
    }

    [Theory]
    [InlineData(8000, SpectrumKind.Power)]
    [InlineData(16000, SpectrumKind.Magnitude)]
    [InlineData(22050, SpectrumKind.Power)]
    public void Spectra_equal_a_library_FFT_of_each_frame(int rate, SpectrumKind kind)
    {
        FrontEndOptions options = new() { Rate = rate, Dither = 0, Spectrum = kind };
        float[] samples = new Random(rate).Normals(rate / 4, 0.1);

        FrameMatrix spectra = new FeatureExtractor(options).Tap(new("u", new Waveform(samples, rate)), FrontEndPoint.Spectrum);

        int window = options.WindowSamples;
        Assert.Equal(1 + (samples.Length - window) / options.StepSamples, spectra.Count);
        for (int t = 0; t < spectra.Count; t++)
        {
            double[] frame = [.. samples.Skip(t * options.StepSamples).Take(window).Select(sample => sample * 32768.0)];
            double mean = frame.Average();
            var bins = new Complex[options.FftSize];
            for (int i = 0; i < window; i++)
            {
                double emphasised = frame[i] - mean - 0.97 * (frame[Math.Max(i - 1, 0)] - mean);
                bins[i] = emphasised * (0.54 - 0.46 * Math.Cos(2 * Math.PI * i / (window - 1)));
            }

            Fourier.Forward(bins, FourierOptions.NoScaling);
            for (int k = 0; k < spectra.Width; k++)
            {
                Assert.Equal(bins[k].Magnitude, kind == SpectrumKind.Power ? Math.Sqrt(spectra[t][k]) : spectra[t][k], 0.2);
            }
        }
    }

    [Theory]
    [InlineData(8000, 1)]
    [InlineData(8000, 333)]
    [InlineData(11025, 97)]
    public void Any_chunking_gives_the_same_bits(int rate, int chunk)
    {
        float[] samples = new Random(1).Normals(rate * 3 / 2, 0.05);
        FeatureExtractor extractor = new(new(), [new Smoothing(FrontEndPoint.Spectrum), new Smoothing(FrontEndPoint.Mel)]);
        FeatureStream stream = extractor.Start("u", rate);

        foreach (float[] piece in samples.Chunk(chunk))
        {
            stream.Push(piece);
        }

        int beforeEnd = stream.Features.Vectors.Count;
        stream.End();

        UtteranceFeatures whole = extractor.Extract(new Utterance("u", new Waveform(samples, rate)));
        Assert.Equal(whole.Vectors.Values, stream.Features.Vectors.Values);
        Assert.Equal(whole.Mel.Values, stream.Features.Mel.Values);
        Assert.InRange(whole.Vectors.Count - beforeEnd, 6, 8);
    }

    [Fact]
    public void A_long_recording_made_piece_by_piece_at_its_end_equals_the_stream()
    {
        float[] samples = new Random(2).Normals(8000 * 25, 0.05);
        FeatureExtractor extractor = new(new(), [new Smoothing(FrontEndPoint.Mel)]);
        FeatureStream stream = extractor.Start("u", 8000);
        stream.Push(samples);
        stream.End();

        UtteranceFeatures whole = extractor.Extract(new Utterance("u", new Waveform(samples, 8000)));

        Assert.Equal(stream.Features.Vectors.Values, whole.Vectors.Values);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(199, 0)]
    [InlineData(200, 1)]
    [InlineData(8000, 98)]
    public void Digital_silence_of_any_length_gives_finite_features(int samples, int frames)
    {
        FrameMatrix vectors = Extract(new(new float[samples], 8000), new() { Dither = 0 }).Vectors;

        Assert.Equal(frames, vectors.Count);
        Assert.All(vectors.Values.ToArray(), value => Assert.True(float.IsFinite(value)));
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    public void A_sample_that_is_not_finite_is_refused(float bad)
    {
        float[] samples = new float[4000];
        samples[1234] = bad;

        Assert.Contains("not finite", Assert.Throws<InputException>(() => Extract(new(samples, 8000), new())).Message);
    }

    [Theory]
    [InlineData(FeatureKind.Cepstra)]
    [InlineData(FeatureKind.LogMel)]
    [InlineData(FeatureKind.SubBandCepstra)]
    public void The_inverse_transform_is_the_pseudo_inverse(FeatureKind kind)
    {
        CepstralTransform transform = new(new() { Kind = kind });
        var matrices = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build;

        Assert.True(
            (matrices.DenseOfArray(transform.Forward).PseudoInverse() - matrices.DenseOfArray(transform.Inverse))
                .L1Norm() < 1e-9);
    }

    [Fact]
    public void Settings_that_cannot_work_are_refused() =>
        Assert.Contains("cepstrum", Assert.Throws<AsrException>(() => new FeatureExtractor(new() { Cepstra = 40 })).Message);

    private static UtteranceFeatures Extract(Waveform audio, FrontEndOptions options) =>
        new FeatureExtractor(options).Extract(new Utterance("u", audio));

    private sealed class Smoothing(FrontEndPoint point) : FrontEndStage
    {
        public override FrontEndPoint Point => point;

        public override int LookAhead => 1;

        public override int LookBack => 3;

        public override FrameFilter Start(FrameMatrix input, FrameMatrix mel) => (first, count, output) =>
        {
            for (int i = 0; i < output.Length; i++)
            {
                var (t, column) = (first + i / input.Width, i % input.Width);
                output[i] = (input.Clamped(t - 3)[column] + input.Clamped(t + 1)[column]) / 2;
            }
        };
    }
}
