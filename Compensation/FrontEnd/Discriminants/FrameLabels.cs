using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.FrontEnd.Discriminants;

internal static class FrameLabels
{
    /// <summary>
    /// The likeliest state of each frame, in order of frame. There are none if the utterance cannot be aligned.
    /// </summary>
    public static List<Occupation> Of(TrainingUtterance utterance)
    {
        List<Occupation> best = [];
        foreach (Occupation occupation in (utterance.Alignment?.Occupations ?? default).Span)
        {
            if (best.Count == 0 || best[^1].Frame != occupation.Frame)
            {
                best.Add(occupation);
            }
            else if (occupation.Weight > best[^1].Weight)
            {
                best[^1] = occupation;
            }
        }

        return best;
    }
}
