using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Decoding.Search;

/// <summary>How one pass prunes, and what it remembers.</summary>
internal readonly record struct PassOptions(float Beam, float WordEndBeam, int MaxActive, SearchDetail Detail, float LatticeBeam)
{
    /// <summary>
    /// Temporal acoustic look-ahead for tokens that leave an HMM: each is pruned as if it were to lose
    /// for so many more frames what it lost to the best path in this one. The scores of paths do not change.
    /// </summary>
    public float LookAheadFrames { get; init; }
}

/// <summary>One pass of token passing, as seen by callers who do not care what the tokens carry.</summary>
internal abstract class TokenSearch(HmmNetwork network, ScoreCache scores, Traceback traceback)
{
    public HmmNetwork Network { get; } = network;

    public ScoreCache Scores { get; } = scores;

    public Traceback Traceback { get; } = traceback;

    /// <summary>The number of frames searched.</summary>
    public int Frame { get; protected set; }

    /// <summary>The effort of this pass: the HMMs that hold places, even those just dead, summed over its frames.</summary>
    public long HmmFrames { get; protected set; }

    /// <summary>The best path that has just finished a sentence.</summary>
    public abstract PathEnd SentenceEnd { get; }

    /// <summary>The best path that has just finished a word or filler.</summary>
    public abstract PathEnd WordEnd { get; }

    /// <summary>The best path inside an HMM, and the first spelling that it may be in: null if there is no such path.</summary>
    public abstract PathEnd Leader(out SpeltWord? spelling);

    public abstract void Begin(Acoustics acoustics, PassOptions options);

    /// <summary>Searches one more frame, which <see cref="Scores"/> must have loaded.</summary>
    public abstract void Step();

    /// <summary>Hands the state of the chosen path back to the equalizer, if there is one.</summary>
    public abstract void Finish(PathEnd winner);

    /// <summary>Takes the tokens out of the network, so that another pass can use it.</summary>
    public abstract void Clear();
}
