using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;

namespace AsrEngine.Tests.Support;

/// <summary>A known model of four phones with three states each, and utterances drawn from it.</summary>
internal sealed class ToySpeech
{
    public const int Width = 6;

    private readonly Random _random;

    public ToySpeech(int seed)
    {
        _random = new(seed);
        Unit[] units =
        [
            new("sil", HmmTopology.LeftToRight(1, 0.9f), [new TyingLeaf(0)]) { IsFiller = true },
            .. "abcd".Select((name, i) => new Unit(
                $"{name}",
                HmmTopology.LeftToRight(3, 0.5f + i / 10f),
                [.. Enumerable.Range(1 + 3 * i, 3).Select(s => new TyingLeaf(s))])),
        ];
        Model = new(UnitKind.Monophone, units, 0, _random.Mixtures(Width, [.. Enumerable.Repeat(1, 13)], spread: 2));
    }

    public static Lexicon Lexicon { get; } =
        new([new("one", ["a", "b"]), new("two", ["c", "b", "d"]), new("three", ["d", "a", "c", "a", "b"])]);

    public AcousticModel Model { get; }

    /// <summary>Whether utterances have silence at their ends, and sometimes between words.</summary>
    public bool HasSilence { get; init; } = true;

    /// <summary>Added to every feature in the first state of "b" when it follows "c".</summary>
    public float Coarticulation { get; init; }

    /// <summary>Added to every feature in the first state of "a" when it starts a word.</summary>
    public float Attack { get; init; }

    public List<Utterance> Corpus(int count) =>
    [
        .. Enumerable.Range(0, count).Select(i => Say($"u{i:D3}", _random.GetItems<string>([.. Lexicon.Words], 1 + i % 4))),
    ];

    public Utterance Say(string id, string[] words)
    {
        FrameMatrix frames = new(Width);
        string[] pause = HasSilence ? ["sil"] : [];
        IEnumerable<string> Spelt(string word, int i) =>
            Lexicon.Variants(word)[0].Units.Concat(i == words.Length - 1 || _random.Next(2) == 0 ? pause : []);
        string[][] spelt = [pause, .. words.Select((word, i) => Spelt(word, i).ToArray())];
        string[] phones = [.. spelt.SelectMany(word => word)];
        bool[] startsWord = [.. spelt.SelectMany(word => word.Select((_, i) => i == 0))];
        foreach (var (i, phone) in phones.Index())
        {
            Unit unit = Model.Units.Single(unit => unit.Name == phone);
            foreach (var (position, tree) in unit.Trees.Index())
            {
                float shift = (phones.ElementAtOrDefault(i - 1), phone, position) == ("c", "b", 0) ? Coarticulation : 0;
                shift += (phone, position) == ("a", 0) && startsWord[i] ? Attack : 0;
                do
                {
                    _random.Sample(Model.Mixtures, tree.StateFor(0, 0), 1).Values.ToArray().Select(x => x + shift).ToArray()
                        .CopyTo(frames.Append());
                }
                while (_random.NextDouble() < unit.Topology.Transitions[1].Probability);
            }
        }

        return FeatureCorpus.Utterance(id, frames, words);
    }
}
