using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>
/// For each frame and mel band, the probability that speech stands above the noise. Over a half counts as trusted.
/// </summary>
/// <param name="values">The rows so far.</param>
/// <param name="extend">Appends the rows of frames that have arrived since, if the audio is live.</param>
internal sealed class Mask(FrameMatrix values, Action? extend = null)
{
    /// <summary>Its name among an utterance's estimates.</summary>
    public const string Name = "mask";

    public FrameMatrix Values
    {
        get
        {
            extend?.Invoke();
            return values;
        }
    }

    public static bool IsTrusted(float reliability) => reliability > 0.5f;
}
