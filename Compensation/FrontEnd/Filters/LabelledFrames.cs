using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FrontEnd.Discriminants;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.FrontEnd.Filters;

/// <summary>A frame to learn from: its place in an utterance, and its class.</summary>
internal readonly record struct LabelledFrame(FrameMatrix Utterance, int Frame, int Label);

/// <summary>Brings a sample of the training frames into memory, for the learners that go over them many times.</summary>
internal sealed class LabelledFrames(Dictionary<string, int> numbers, Func<TrainingUtterance, FrameMatrix> select, int width)
    : IEstimator<List<LabelledFrame>>
{
    private const int SampledFrames = 40_000;

    /// <summary>The frames in order. With labels, these are aligned states and silence is thinned; without, all are -1.</summary>
    public static List<LabelledFrame> Collect(
        FitContext context, bool withLabels, Func<TrainingUtterance, FrameMatrix> select, int width)
    {
        TrainingSet sample = context.Speech.Sample(SampledFrames);
        LabelledFrames collector = new(
            sample.Corpus.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index), select, width);
        List<LabelledFrame> frames = (withLabels ? context.Aligned(sample) : sample).Estimate(collector, "Collecting frames");
        if (withLabels)
        {
            bool[] isFiller = context.Hmms.FillerStates();
            frames.RemoveAll(
                frame => frame.Label < 0 || isFiller[frame.Label] && frame.Frame % (int)(1 / LdaEstimator.SilenceWeight) != 0);
        }

        return frames.Count > 0
            ? frames
            : throw new InputException(sample.Corpus.Name, "has too little usable speech to learn filters from. Add more.");
    }

    // An utterance is one block: a row for each frame, of its label plus 1 and then its values.
    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        FrameMatrix frames = select(utterance);
        double[] rows = statistics.Block(numbers[utterance.Source.Id], frames.Count * (1 + width));
        for (int t = 0; t < frames.Count; t++)
        {
            ReadOnlySpan<float> frame = frames[t];
            for (int i = 0; i < width; i++)
            {
                rows[t * (1 + width) + 1 + i] = frame[i];
            }
        }

        foreach (Occupation label in utterance.Alignment?.Likeliest() ?? [])
        {
            rows[label.Frame * (1 + width)] = label.State + 1;
        }
    }

    public List<LabelledFrame> Update(Statistics statistics)
    {
        List<LabelledFrame> frames = [];
        foreach (long key in statistics.Keys)
        {
            FrameMatrix rows = new(1 + width, Array.ConvertAll(statistics.Block(key, 0), value => (float)value));
            FrameMatrix utterance = rows.Columns(1, width);
            frames.AddRange(Enumerable.Range(0, rows.Count).Select(t => new LabelledFrame(utterance, t, (int)rows[t][0] - 1)));
        }

        return frames;
    }
}
