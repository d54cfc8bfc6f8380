using AsrEngine.Data;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FeatureSpace.Stereo;

/// <summary>A stage that maps vectors of the width that it was fitted on.</summary>
internal abstract class MappingStage(int width) : FrontEndStage
{
    /// <summary>Posteriors below this move a frame too little to be worth their cost.</summary>
    public const float LeastPosterior = 1e-3f;

    public int Width => width;

    public sealed override FrontEndPoint Point => FrontEndPoint.Vectors;

    public sealed override int OutputWidth(int inputWidth) =>
        inputWidth == width
            ? width
            : throw new AsrException($"A mapping fitted on {width} features is given {inputWidth}. Keep the model's own chain.");
}
