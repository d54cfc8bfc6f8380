using AsrEngine.Data.Features;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>Scores frames of which only part is known. Scores hold up to a term that is the same for every state.</summary>
/// <param name="model">The clean model.</param>
/// <param name="frames">The frames, which may still be arriving.</param>
/// <param name="kernel">The kernel for the kind of evidence.</param>
/// <param name="describe">Writes the evidence of each feature of a frame.</param>
internal class MissingDataScorer(
    Marginals model, FrameMatrix frames, MissingDataKernel kernel, Action<int, Evidence[]> describe)
    : MixtureScorer(model.Mixtures)
{
    private readonly EvidenceBlock _block = new(frames.Width);
    private readonly Evidence[] _frame = new Evidence[frames.Width];
    private int _first = -1;

    public override int FramesReady => frames.Count;

    protected override void MoveTo(int first, int count)
    {
        if (first == _first && count == _block.Count)
        {
            return;
        }

        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Block);
        _first = first;
        for (int f = 0; f < count; f++)
        {
            Describe(first + f, f);
        }
    }

    protected virtual void Describe(int frame, int lane)
    {
        describe(frame, _frame);
        _block.Set(lane, _frame);
    }

    protected override void LogDensities(int mixture, Span<float> rows)
    {
        for (int g = 0; g < Mixtures.SizeOf(mixture); g++)
        {
            kernel.LogDensity(model, Mixtures.First(mixture) + g, _block, rows[(g * Block)..]);
        }
    }
}
