using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Recordings;

/// <summary>
/// Shares a transcript out among the stretches of a long recording (Moreno et al. 1998). They are recognised under a trigram of
/// the transcript, and those words are matched with it. A cut stands where the words on both sides of it match. At any other,
/// the stretches are joined, and it is left to the alignment which of them has a word.
/// </summary>
internal static class TranscriptShares
{
    private const int Order = 3;

    // After so many stretches a cut stands anyway, so that memory stays bounded where little is recognised.
    private const int MostStretches = 6;

    /// <summary>Excerpts in order, which together have all the words. None if the recording is all steady noise.</summary>
    public static IEnumerable<(Excerpt Excerpt, string[] Words)> Of(
        LongRecording recording, string[] words, ModelContents model, AttachedChain chain, SearchOptions search)
    {
        if (words.Length == 0)
        {
            yield break;
        }

        NGramModel trigram = new(KneserNey.Estimate([words], Order, []), Order);
        SearchGraph graph = SearchGraph.Create(model.Hmms, model.Lexicon, trigram, search);
        Pipeline pipeline = new(model with { Search = search }, chain, graph, new());
        Queue<Share> shares = new(Divide(words, recording.Hear(pipeline)).Where(share => share.Words.Count > 0));
        List<Excerpt> parts = [];
        foreach (var (number, excerpt) in recording.Stretches().Index().TakeWhile(_ => shares.Count > 0))
        {
            parts.AddRange(shares.Peek().Stretches.Contains(number) ? [excerpt] : []);
            if (parts.Count > 0 && parts.Count == shares.Peek().Stretches.Count)
            {
                yield return (Excerpt.Join(parts), [.. shares.Dequeue().Words]);
                parts = [];
            }
        }
    }

    private static List<Share> Divide(string[] words, List<HeardStretch> heard)
    {
        // Speech that the transcript lacks, such as an announcement, gives mostly insertions.
        HashSet<int> foreign =
        [
            .. Match(words, heard, []).GroupBy(match => match.Index)
                .Where(own => 2 * own.Count(match => match.Pair.Edit == WordEdit.Insertion) > own.Count()).Select(own => own.Key),
        ];
        List<Share> shares = [new([], [])];
        (int before, int missed, bool wasCorrect) = (-1, 0, false);

        // A word that was missed may lie in any stretch since the last that had one. Those with rejected words are the likeliest.
        void TakeUpTo(int index) => shares[^1].Stretches.UnionWith(heard.Take((before + 1)..index)
            .OrderByDescending(each => each.Verified.Heard.Count > 0).Take(missed * MostStretches).Select(each => each.Number));

        foreach (var (index, pair) in Match(words, heard, foreign))
        {
            if (index >= 0)
            {
                TakeUpTo(index);
                bool mayCut = (wasCorrect && pair.Edit == WordEdit.Correct) || shares[^1].Stretches.Count >= MostStretches;
                shares.AddRange(index != before && mayCut ? [new([], [])] : []);
                shares[^1].Stretches.Add(heard[index].Number);
                before = index;
            }

            shares[^1].Words.AddRange(pair.Reference is { } said ? [said] : []);
            (wasCorrect, missed) = (pair.Edit == WordEdit.Correct, index < 0 ? missed + 1 : 0);
        }

        TakeUpTo(heard.Count);
        return shares;
    }

    // Each pair with the index of the stretch in which its word was found, or -1 if it was missed.
    private static IEnumerable<(int Index, WordPair Pair)> Match(string[] words, List<HeardStretch> heard, HashSet<int> ignored)
    {
        Queue<(int Index, string Word)> found =
            new(heard.SelectMany((each, index) => ignored.Contains(index) ? [] : each.Words.Select(word => (index, word.Word))));
        return WordAligner.AlignAtAnyLength(words, [.. found.Select(each => each.Word)]).Pairs
            .Select(pair => (pair.Hypothesis is null ? -1 : found.Dequeue().Index, pair));
    }

    private sealed record Share(HashSet<int> Stretches, List<string> Words);
}
