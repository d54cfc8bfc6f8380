using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Passes;

/// <summary>The probability that a frame was spent in a state.</summary>
public readonly record struct Occupation(int Frame, int State, float Weight);

/// <summary>Which states an utterance passed through: one per frame from Viterbi, a few from forward-backward.</summary>
/// <param name="Occupations">In order of frame. The weights of each frame sum to about 1.</param>
/// <param name="LogLikelihood">The natural log of the probability of the frames along the path or paths.</param>
public sealed record Alignment(ReadOnlyMemory<Occupation> Occupations, double LogLikelihood)
{
    private const int PieceLength = 4096;

    /// <summary>The likeliest state of each frame, with the whole frame's weight.</summary>
    internal Occupation[] Likeliest()
    {
        var best = new Occupation[Occupations.IsEmpty ? 0 : Occupations.Span[^1].Frame + 1];
        foreach (Occupation each in Occupations.Span)
        {
            best[each.Frame] = each.Weight > best[each.Frame].Weight ? each : best[each.Frame];
        }

        return Array.ConvertAll(best, each => each with { Weight = 1 });
    }

    /// <summary>The log-likelihood that another scorer gives the frames along the likeliest states.</summary>
    internal double Score(IAcousticScorer scorer)
    {
        const int Block = IAcousticScorer.BlockFrames;
        float[] scores = new float[Block];
        (double sum, int scored) = (0, -1);
        foreach (var (frame, state, _) in Likeliest())
        {
            int first = frame - frame % Block;
            if (frame == first || state != scored)
            {
                scorer.Score(first, Math.Min(Block, scorer.FramesReady - first), [scored = state], scores);
            }

            sum += scores[frame - first];
        }

        return sum;
    }

    /// <summary>Stretches of it, for work whose memory must not follow the length of a recording.</summary>
    internal IEnumerable<Alignment> Pieces()
    {
        for (int first = 0; first < Occupations.Length; first += PieceLength)
        {
            yield return this with { Occupations = Occupations.Slice(first, Math.Min(PieceLength, Occupations.Length - first)) };
        }
    }
}

/// <summary>
/// Makes one pass over an utterance: against the decoder's own hypothesis in recognition, against the transcript in training.
/// Returns null if no path fits.
/// </summary>
public delegate Alignment? Aligner(Acoustics acoustics);
