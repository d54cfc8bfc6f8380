using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Recordings;

/// <summary>Some stretches of a recording, and the words of its transcript that lie in them.</summary>
internal sealed record TranscriptShare(Timeline Times, string[] Words);

/// <summary>
/// A transcript, shared out among the stretches of a long recording (Moreno et al. 1998). They are recognised under a trigram of
/// the transcript, and those words are matched with it. A cut stands where the words on both sides of it match. At any other,
/// the stretches are joined, and it is left to the alignment which of them has a word.
/// </summary>
/// <param name="Shares">In order, and with all the words. None if the recording is all steady noise.</param>
/// <param name="ErrorRate">The errors of the recognition, as a share of the words.</param>
internal sealed record TranscriptShares(TranscriptShare[] Shares, double ErrorRate)
{
    private const int Order = 3;

    // After so many stretches a cut stands anyway, so that memory stays bounded where little is recognised.
    private const int MostStretches = 6;

    public static TranscriptShares Of(
        LongRecording recording, string[] words, ModelContents model, AttachedChain chain, SearchOptions search)
    {
        if (words.Length == 0)
        {
            return new([], 0);
        }

        NGramModel trigram = new(KneserNey.Estimate([words], Order, []), Order);
        SearchGraph graph = SearchGraph.Create(model.Hmms, model.Lexicon, trigram, search);
        List<HeardStretch> heard = recording.Hear(new(model with { Search = search }, chain, graph, new()));

        // Speech that the transcript lacks, such as an announcement, gives mostly insertions.
        HashSet<int> foreign =
        [
            .. Match(words, heard, []).GroupBy(match => match.Index)
                .Where(own => 2 * own.Count(match => match.Pair.Edit == WordEdit.Insertion) > own.Count()).Select(own => own.Key),
        ];
        (int Index, WordPair Pair)[] matches = [.. Match(words, heard, foreign)];
        return new(Divide(matches, heard), (double)matches.Count(match => match.Pair.Edit != WordEdit.Correct) / words.Length);
    }

    // Each pair with the index of the stretch in which its word was found, or -1 if it was missed.
    private static IEnumerable<(int Index, WordPair Pair)> Match(string[] words, List<HeardStretch> heard, HashSet<int> ignored)
    {
        Queue<(int Index, string Word)> found =
            new(heard.SelectMany((each, index) => ignored.Contains(index) ? [] : each.Words.Select(word => (index, word.Word))));
        return WordAligner.AlignAtAnyLength(words, [.. found.Select(each => each.Word)]).Pairs
            .Select(pair => (pair.Hypothesis is null ? -1 : found.Dequeue().Index, pair));
    }

    private static TranscriptShare[] Divide((int Index, WordPair Pair)[] matches, List<HeardStretch> heard)
    {
        List<(SortedSet<int> Stretches, List<string> Words)> shares = [([], [])];
        (int before, int missed, bool wasCorrect) = (-1, 0, false);

        // A word that was missed may lie in any stretch since the last that had one. Those with rejected words are the likeliest.
        void TakeUpTo(int index) => shares[^1].Stretches.UnionWith(Enumerable.Range(before + 1, Math.Max(0, index - before - 1))
            .OrderByDescending(i => heard[i].Verified.Heard.Count > 0).Take(missed * MostStretches));

        foreach (var (index, pair) in matches)
        {
            if (index >= 0)
            {
                TakeUpTo(index);
                bool mayCut = (wasCorrect && pair.Edit == WordEdit.Correct) || shares[^1].Stretches.Count >= MostStretches;
                shares.AddRange(index != before && mayCut ? [([], [])] : []);
                shares[^1].Stretches.Add(index);
                before = index;
            }

            shares[^1].Words.AddRange(pair.Reference is { } said ? [said] : []);
            (wasCorrect, missed) = (pair.Edit == WordEdit.Correct, index < 0 ? missed + 1 : 0);
        }

        TakeUpTo(heard.Count);
        return
        [
            .. from share in shares
               where share.Words.Count > 0 && share.Stretches.Count > 0
               select new TranscriptShare(Timeline.Join(share.Stretches.Select(i => heard[i].Times)), [.. share.Words]),
        ];
    }
}
