using System.Numerics.Tensors;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>x = A y + b.</summary>
/// <param name="Matrix">A.</param>
/// <param name="Offset">b.</param>
/// <param name="LogDeterminant">ln |det A|, which turns a density of x into a density of y.</param>
internal sealed record AffineTransform(double[,] Matrix, float[] Offset, double LogDeterminant)
{
    private readonly LinearMap _map = new(Matrix);
    private Estimate? _report;

    public static AffineTransform Read(SectionReader section, int width)
    {
        float[] values = section.ReadFloats((long)width * width);
        double[,] matrix = new double[width, width];
        for (int i = 0; i < values.Length; i++)
        {
            matrix[i / width, i % width] = values[i];
        }

        AffineTransform transform = new(matrix, section.ReadFloats(width), section.ReadDouble());
        section.Require(double.IsFinite(transform.LogDeterminant));
        return transform;
    }

    public void Write(SectionWriter section)
    {
        section.Write([.. Matrix.Cast<double>().Select(value => (float)value)]);
        section.Write(Offset);
        section.Write(LogDeterminant);
    }

    /// <summary>Transforms frames, row after row.</summary>
    public void Apply(ReadOnlySpan<float> frames, Span<float> output)
    {
        _map.MapRows(frames, output);
        for (int start = 0; start < frames.Length; start += Offset.Length)
        {
            Span<float> frame = output.Slice(start, Offset.Length);
            TensorPrimitives.Add(frame, Offset, frame);
        }
    }

    /// <summary>The rows of [A b] of each transform in turn.</summary>
    public static Estimate Report(params AffineTransform[] transforms) =>
        new("transform", EstimateKind.Table, new FrameMatrix(transforms[0].Offset.Length + 1, [.. transforms.SelectMany(Rows)]));

    public Acoustics Apply(Acoustics utterance) =>
        MappedScorer.Filter(utterance, Start(utterance.Features.Vectors)).With(_report ??= Report(this));

    /// <summary>The utterance scored through this, but with its own vectors, on which to estimate the next transform.</summary>
    public Acoustics Rescore(Acoustics utterance) => utterance with { Scorer = Apply(utterance).Scorer };

    /// <summary>Begins a stream of transformed frames.</summary>
    public FrameFilter Start(FrameMatrix input) => (first, count, output) => Apply(input.Rows(first, count), output);

    private static IEnumerable<float> Rows(AffineTransform transform) => transform.Matrix.Cast<double>()
        .Chunk(transform.Offset.Length)
        .SelectMany((row, i) => row.Select(value => (float)value).Append(transform.Offset[i]));
}
