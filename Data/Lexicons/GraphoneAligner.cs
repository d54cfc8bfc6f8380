using System.Runtime.InteropServices;

namespace AsrEngine.Data.Lexicons;

/// <summary>
/// Shares out each word's phones among its letters. A letter with its phones, of which there may be none, is a graphone. EM finds
/// the probabilities of graphones under which the lexicon is likeliest, summed over every way to share.
/// </summary>
internal sealed class GraphoneAligner
{
    private const int Iterations = 6;

    // Left alone, EM explains "cat" as well by c:K+AE a: t:T as by one phone each. The start breaks the tie.
    private const double UnevenStart = 0.1;

    // Graphones are a trie: each is a shorter one and one more phone, and the shortest is a letter alone.
    private readonly Dictionary<(int Shorter, int Symbol), int> _numbers = [];
    private readonly Dictionary<string, int> _symbols = [];
    private readonly List<string> _names = [];
    private readonly List<double> _start = [];

    /// <summary>Each word as graphones, written as the letter and then its phones, with spaces between.</summary>
    public static List<string[]> Align(IEnumerable<(string[] Letters, IReadOnlyList<string> Phones)> words)
    {
        GraphoneAligner aligner = new();
        Edge[][] lattices = [.. words.Select(word => aligner.Lattice(word.Letters, word.Phones))];
        double[] probabilities = [.. aligner._start];
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            double[] counts = new double[probabilities.Length];
            foreach (Edge[] lattice in lattices)
            {
                Accumulate(lattice, probabilities, counts);
            }

            double total = counts.Sum();
            probabilities = Array.ConvertAll(counts, count => count / total);
        }

        double[] logs = Array.ConvertAll(probabilities, probability => Math.Log(probability + double.Epsilon));
        return [.. lattices.Select(lattice => aligner.BestPath(lattice, logs))];
    }

    private static void Accumulate(Edge[] lattice, double[] probabilities, double[] counts)
    {
        int end = lattice[^1].To;
        Span<double> forward = stackalloc double[end + 1], backward = stackalloc double[end + 1];
        forward.Clear();
        backward.Clear();
        forward[0] = 1;
        foreach (Edge edge in lattice)
        {
            forward[edge.To] += forward[edge.From] * probabilities[edge.Graphone];
        }

        backward[end] = double.IsNormal(forward[end]) ? 1 / forward[end] : 0;
        for (int i = lattice.Length - 1; i >= 0; i--)
        {
            Edge edge = lattice[i];
            double onward = probabilities[edge.Graphone] * backward[edge.To];
            backward[edge.From] += onward;
            counts[edge.Graphone] += forward[edge.From] * onward;
        }
    }

    private string[] BestPath(Edge[] lattice, double[] logs)
    {
        var best = new (double Score, Edge? Last)[lattice[^1].To + 1];
        foreach (Edge edge in lattice)
        {
            // A tie, as between the letters of "ll", must fall the same way in every word, whatever the rounding.
            double score = best[edge.From].Score + logs[edge.Graphone];
            if (best[edge.To].Last is null || score >= best[edge.To].Score - 1e-9)
            {
                best[edge.To] = (score, edge);
            }
        }

        Stack<string> path = [];
        for (Edge? edge = best[^1].Last; edge is { } taken; edge = best[taken.From].Last)
        {
            path.Push(_names[taken.Graphone]);
        }

        return [.. path];
    }

    /// <summary>The edges that lie on some path, letter by letter. A node is a count of letters and of phones used.</summary>
    private Edge[] Lattice(string[] letters, IReadOnlyList<string> phones)
    {
        // Two phones for a letter are enough, but for abbreviations and for scripts that write syllables.
        int most = Math.Max(2, (phones.Count + letters.Length - 1) / letters.Length), width = phones.Count + 1;
        int[] symbols = [.. phones.Select(Symbol)];
        int Fewest(int lettersUsed) => Math.Max(0, phones.Count - most * (letters.Length - lettersUsed));

        List<Edge> edges = [];
        for (int i = 0; i < letters.Length; i++)
        {
            int silent = Graphone(-1, Symbol(letters[i]), letters[i], length: 0);
            for (int from = Fewest(i); from <= Math.Min(phones.Count, most * i); from++)
            {
                for (int to = from, graphone = silent; to <= Math.Min(phones.Count, from + most); to++)
                {
                    graphone = to == from ? silent : Graphone(graphone, symbols[to - 1], phones[to - 1], to - from);
                    if (to >= Fewest(i + 1))
                    {
                        edges.Add(new((short)(i * width + from), (short)((i + 1) * width + to), graphone));
                    }
                }
            }
        }

        return [.. edges];
    }

    private int Symbol(string name) => _symbols.TryAdd(name, _symbols.Count) ? _symbols.Count - 1 : _symbols[name];

    private int Graphone(int shorter, int symbol, string name, int length)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, (shorter, symbol), out bool exists);
        if (!exists)
        {
            number = _names.Count;
            _names.Add(shorter < 0 ? name : $"{_names[shorter]} {name}");
            _start.Add(length == 1 ? 1 : UnevenStart);
        }

        return number;
    }

    private readonly record struct Edge(short From, short To, int Graphone);
}
