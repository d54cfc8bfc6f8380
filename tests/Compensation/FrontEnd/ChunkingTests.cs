using AsrEngine.Compensation.FrontEnd.Discriminants;
using AsrEngine.Compensation.FrontEnd.Filters;
using AsrEngine.Compensation.FrontEnd.Normalization;
using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FrontEnd;

public sealed class ChunkingTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(333)]
    [InlineData(5000)]
    public void Every_incremental_stage_gives_the_same_frames_for_any_chunks(int chunk)
    {
        FrontEndOptions options = new();
        FeatureExtractor extractor = new(options,
        [
            new SubtractionStage(options, Enhancer.Defaults),
            new RangeLimiter(options, 25),
            new RunningNormalizer(new(FrontEndPoint.Statics, Scales: true), new(new double[13], new double[13], 1), 10, 0.01),
            Rasta.Filter(13, 0.98),
            new ProjectionStage(13, 2, Matrix<double>.Build.Random(7, 65, seed: 1).ToArray()),
        ]);
        float[] samples = [.. new Random(1).Normals(16_000, 0.01).Select((x, i) => x * (1 + i / 1500 % 4 * 5))];
        FeatureStream stream = extractor.Start("u", options.Rate);

        foreach (float[] part in samples.Chunk(chunk))
        {
            stream.Push(part);
        }

        Assert.InRange(stream.Features.Vectors.Count, 50, 100);
        stream.End();
        Utterance whole = new("u", new Waveform(samples, options.Rate));
        Assert.Equal(extractor.Extract(whole).Vectors.Values, stream.Features.Vectors.Values);
    }
}
