using System.Numerics.Tensors;
using AsrEngine.Compensation.FrontEnd;
using AsrEngine.Compensation.FrontEnd.Discriminants;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.ModelSpace.Projection;

/// <summary>
/// More Gaussians for the HMMs' states, in the space of LDA and MLLT. That space tells states apart better than cepstra with
/// deltas do, but noise cannot be added in it. So one set was trained in quiet, and another in noise.
/// </summary>
/// <param name="Matrix">From spliced statics, less the channel, to that space.</param>
/// <param name="Quiet">A mixture for every state.</param>
/// <param name="Noisy">Likewise.</param>
internal sealed record ProjectedGaussians(double[,] Matrix, MixtureSet Quiet, MixtureSet Noisy)
{
    /// <summary>The frames spliced on each side.</summary>
    public const int Context = 4;

    /// <summary>The weight of silence in a speaker's transform. It says more of the room than of the voice.</summary>
    public const double SilenceWeight = 0.1;

    private readonly ProjectionStage _stage = StageOf(Matrix);

    /// <summary>The speakers' transforms. There are no blocks in this space, and the prior lets a full one start early.</summary>
    public static TransformRule Rule { get; } = new(TransformForm.Full, Statics: 1, FramesPerUnknown: 10, PriorFrames: 100);

    public static ProjectedGaussians Read(SectionReader section, int statics, int states)
    {
        double[,] matrix = StoredMatrix.Read(section, statics * (2 * Context + 1));
        MixtureSet[] sets = section.ReadList(section.ReadMixtures);
        section.Require(sets.Length == 2 && sets.All(set => set.Count == states && set.Dimension == matrix.GetLength(0)));
        return new(matrix, sets[0], sets[1]);
    }

    public static ProjectionStage StageOf(double[,] matrix) => new(matrix.GetLength(1) / (2 * Context + 1), Context, matrix);

    /// <summary>The statics less the channel, which is what gets spliced.</summary>
    public static FrameMatrix Statics(FrameMatrix vectors, float[] channel)
    {
        FrameMatrix statics = new(channel.Length, vectors.Count);
        for (int t = 0; t < statics.Count; t++)
        {
            TensorPrimitives.Subtract(vectors[t][..channel.Length], channel, statics[t]);
        }

        return statics;
    }

    public FrameMatrix Project(FrameMatrix statics) => StagePipeline.Run([_stage], statics);

    public void Write(SectionWriter section)
    {
        StoredMatrix.Write(section, Matrix);
        section.WriteList([Quiet, Noisy], section.Write);
    }
}
