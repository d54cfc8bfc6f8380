using System.Numerics.Tensors;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

/// <summary>The scatter of spliced frames, with their aligned states as the classes.</summary>
internal sealed class LdaEstimator(AcousticModel hmms, int statics, int context) : IEstimator<ClassScatter>
{
    // Silence fills a large share of the frames with a few states, and would set the directions that tell speech apart.
    public const double SilenceWeight = 0.1;

    private readonly bool[] _isFiller = hmms.FillerStates();
    private readonly int _width = statics * (2 * context + 1);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        ClassScatter scatter = new(_width, statistics);
        float[] spliced = new float[_width];
        double[] vector = new double[_width];
        foreach (Occupation label in utterance.Alignment?.Likeliest() ?? [])
        {
            ProjectionStage.Splice(utterance.Features.Vectors, label.Frame, statics, context, spliced);
            TensorPrimitives.ConvertChecked<float, double>(spliced, vector);
            scatter.Add(label.State, vector, _isFiller[label.State] ? SilenceWeight : 1);
        }
    }

    public ClassScatter Update(Statistics statistics) => new(_width, statistics);
}
