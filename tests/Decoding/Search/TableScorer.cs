using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Tests.Search;

/// <summary>Scores that a test has chosen: a row for each frame, a column for each state.</summary>
internal sealed class TableScorer(FrameMatrix table) : IAcousticScorer
{
    public FrameMatrix Table => table;

    public int FramesReady { get; set; } = table.Count;

    public MixtureSet Gaussians => null;

    public HashSet<int> StatesScored { get; } = [];

    public Acoustics Acoustics => new(new("test", table), this);

    /// <summary>Each frame scores 0 in the given state and minus the margin in all others.</summary>
    public static TableScorer Favouring(int stateCount, float margin, params int[] states) =>
        new(new(
            stateCount, [.. states.SelectMany(state => Enumerable.Range(0, stateCount).Select(s => s == state ? 0 : -margin))]));

    public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
    {
        Assert.InRange(first + count, first + 1, FramesReady);
        for (int i = 0; i < states.Length; i++)
        {
            StatesScored.Add(states[i]);
            for (int f = 0; f < count; f++)
            {
                scores[i * IAcousticScorer.BlockFrames + f] = table[first + f][states[i]];
            }
        }
    }

    public int Posteriors(int frame, int state, Span<float> posteriors) => throw new NotSupportedException();
}
