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
        (int Index, string Word)[] found = [.. heard.SelectMany((each, index) => each.Words.Select(word => (index, word.Word)))];
        List<Share> shares = [new([], [])];
        (int next, int before, bool wasCorrect, bool hasMissed) = (0, -1, false, false);

        // A word that was missed may lie in any stretch since the last that had one.
        void TakeUpTo(int index) =>
            shares[^1].Stretches.UnionWith(hasMissed ? heard.Take((before + 1)..index).Select(each => each.Number) : []);

        foreach (WordPair pair in WordAligner.Align(words, [.. found.Select(each => each.Word)]).Pairs)
        {
            if (pair.Hypothesis is not null)
            {
                int index = found[next++].Index;
                TakeUpTo(index);
                shares.AddRange(index != before && wasCorrect && pair.Edit == WordEdit.Correct ? [new([], [])] : []);
                shares[^1].Stretches.Add(heard[index].Number);
                before = index;
            }

            shares[^1].Words.AddRange(pair.Reference is { } said ? [said] : []);
            (wasCorrect, hasMissed) = (pair.Edit == WordEdit.Correct, pair.Edit == WordEdit.Deletion);
        }

        TakeUpTo(heard.Count);
        return shares;
    }

    private sealed record Share(HashSet<int> Stretches, List<string> Words);
}
