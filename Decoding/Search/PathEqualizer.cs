namespace AsrEngine.Decoding.Search;

/// <summary>Scores each path under a state of its own, such as a bias. Derive from <see cref="PathEqualizer{TPath}"/>.</summary>
public abstract class PathEqualizer
{
    private protected PathEqualizer()
    {
    }

    /// <summary>
    /// How many paths survive in each HMM state. A path's future depends on its past, so the best may not stay best.
    /// </summary>
    public virtual int TokensPerState => 1;

    /// <summary>Whether tokens may move by the vector step for chains, which holds one token in each state.</summary>
    internal virtual bool AllowsFastPath => TokensPerState == 1;

    /// <summary>A search whose tokens carry this equalizer's type of state: <paramref name="previous"/> if that is one.</summary>
    internal abstract TokenSearch SearchLike(TokenSearch previous);
}

/// <summary>
/// Takes the place of the acoustic scorer for one utterance. Every token carries a <typeparamref name="TPath"/>, which is copied
/// where paths fork and kept across words. Where paths meet, the winner keeps its own.
/// </summary>
/// <typeparam name="TPath">What a path has learned so far. It is copied often, so keep it small.</typeparam>
public abstract class PathEqualizer<TPath> : PathEqualizer
    where TPath : struct
{
    /// <summary>The state of every path before the first frame. Called at the start of each pass, retries included.</summary>
    public abstract TPath Start();

    /// <summary>Returns ln p(frame | state) under this path's own state, and lets the path learn from the frame.</summary>
    /// <remarks>Within a pass, frames come in order.</remarks>
    public abstract float Extend(ref TPath path, int frame, int state);

    /// <summary>Receives the state of the winning path, at the end of each search that has one.</summary>
    /// <remarks>An utterance may be searched more than once: confidences take a second search.</remarks>
    public virtual void Finish(in TPath winner)
    {
    }

    /// <summary>
    /// <see cref="Extend"/> for all the paths of a frame. An equalizer that takes them together can overlap their arithmetic.
    /// </summary>
    internal virtual void ExtendAll(Span<TPath> paths, int frame, Span<TokenScore> tokenScores)
    {
        foreach (ref TokenScore tokenScore in tokenScores)
        {
            tokenScore.Score = Extend(ref paths[tokenScore.Token], frame, tokenScore.State);
        }
    }

    internal sealed override TokenSearch SearchLike(TokenSearch previous) =>
        previous as TokenSearch<TPath> ?? new TokenSearch<TPath>(previous);
}

/// <summary>A token that must score a frame in a state, and what it then scored.</summary>
internal record struct TokenScore(int Token, int State, float Score = 0);
