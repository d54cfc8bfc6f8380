using AsrEngine.Data.Grammars;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Tests.Search;

/// <summary>The plain twin of the graph and the search: it lists every sentence, spelling and path, one by one.</summary>
internal sealed class Exhaustive(RandomTask task, int frames)
{
    /// <summary>Every path through a grammar with any run of pauses, and its score without the acoustics.</summary>
    public IEnumerable<(string Words, int[] States, double Score)> Paths(Grammar grammar) =>
        from spelt in Sentences([], [], frames)
        let language = grammar.LogProbability(spelt.Words)
        where double.IsFinite(language)
        let weight = task.Options.LanguageWeight * language - task.Options.WordPenalty * spelt.Words.Length
        from path in Walks(spelt.Units)
        select (string.Join(' ', spelt.Words), path.States, path.Score + weight);

    /// <summary>Every path through a transcript, with at most one pause in each gap.</summary>
    public IEnumerable<(int[] States, double Score)> Paths(string[] words)
    {
        IEnumerable<Phone[]> spellings = [[], [new(RandomTask.Silence)]];
        foreach ((int i, string word) in words.Index())
        {
            Phone[][] gaps = [[], .. Pauses().Take(i == words.Length - 1 ? 1 : 2).Select(pause => new Phone[] { new(pause) })];
            spellings = from before in spellings
                        from units in Spellings(word)
                        from gap in gaps
                        select (Phone[])[.. before, .. units, .. gap];
        }

        return spellings.SelectMany(Walks);
    }

    public static double Heard(TableScorer scorer, int[] states) =>
        states.Select((state, t) => (double)scorer.Table[t][state]).Sum();

    private int[] Pauses() => task.Model.ShortPause is int pause ? [RandomTask.Silence, pause] : [RandomTask.Silence];

    private IEnumerable<Phone[]> Spellings(string word) =>
        task.Lexicon.Variants(word)
            .DistinctBy(variant => string.Concat(variant.Units))
            .Select(variant => variant.Units)
            .Select(names => names.Select((name, i) => new Phone(name[1] - '0', i == 0, i == names.Count - 1)).ToArray());

    private IEnumerable<(string[] Words, Phone[] Units)> Sentences(string[] words, Phone[] units, int framesLeft) =>
        framesLeft < 0 ? [] :
        [
            (words, units),
            .. Pauses().SelectMany(pause => Sentences(words, [.. units, new(pause)], framesLeft - 1)),
            .. from word in RandomTask.Words
               from more in Spellings(word)
               from longer in Sentences(
                   [.. words, word], [.. units, .. more], framesLeft - more.Count(phone => phone.Unit != RandomTask.Tee))
               select longer,
        ];

    private List<(int[] States, double Score)> Walks(Phone[] units)
    {
        List<(int[], double)> walks = [];
        Walk(0, Transition.Entry, [], 0);
        return walks;

        int Context(int i) =>
            i < 0 || i == units.Length || task.Model.Units[units[i].Unit].IsFiller ? RandomTask.Silence : units[i].Unit;

        void Walk(int i, int position, int[] states, double score)
        {
            if (i == units.Length)
            {
                walks.AddRange(states.Length == frames ? [(states, score)] : []);
                return;
            }

            Unit unit = task.Model.Units[units[i].Unit];
            WordPlace place = (units[i].IsFirst ? WordPlace.Start : 0) | (units[i].IsLast ? WordPlace.End : 0);
            foreach (Transition move in unit.Topology.Transitions.Where(move => move.From == position))
            {
                double moved = score + Math.Log(move.Probability);
                if (move.To == Transition.Exit && !(unit.IsFiller && position == Transition.Entry))
                {
                    Walk(i + 1, Transition.Entry, states, moved);
                }
                else if (move.To != Transition.Exit && states.Length < frames)
                {
                    Walk(i, move.To, [.. states, unit.Trees[move.To].StateFor(Context(i - 1), Context(i + 1), place)], moved);
                }
            }
        }
    }

    private sealed record Phone(int Unit, bool IsFirst = true, bool IsLast = true);
}
