using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data;
using AsrEngine.Data.Files;

namespace AsrEngine.Decoding.Evaluation;

/// <summary>
/// Finds the cheapest edits that turn a reference into a hypothesis. The costs, and the choice between alignments that cost
/// the same, are those of NIST's sclite, so the counts are too.
/// </summary>
public static class WordAligner
{
    /// <summary>Aligns two strings of words.</summary>
    /// <exception cref="AsrException">Both are over about 20,000 words long.</exception>
    public static WordAlignment Align(
        IReadOnlyList<string> reference, IReadOnlyList<string> hypothesis, CaseRule rule = CaseRule.Unicode) =>
        Align(Wording.Of(reference), Wording.Of(hypothesis), rule);

    internal static WordAlignment Align(Wording reference, Wording hypothesis, CaseRule rule) =>
        (long)(reference.Steps.Count - 1) * (hypothesis.Steps.Count - 1) > Limits.AlignmentCells
        || reference.Steps.Count + hypothesis.Steps.Count - 2 > Limits.AlignedWords
            ? throw new AsrException(
                "the utterance is too long to score: the limit is 20,000 words by 20,000, and 250,000 in all. Cut it into parts.")
            : new Table(reference, hypothesis, rule).Trace();

    /// <summary>The same with no limit, for callers whose other work takes far longer.</summary>
    internal static WordAlignment AlignAtAnyLength(IReadOnlyList<string> reference, IReadOnlyList<string> hypothesis) =>
        new Table(Wording.Of(reference), Wording.Of(hypothesis), CaseRule.Unicode).Trace();

    /// <summary>The least cost of reaching each pair of steps, a row per step of the reference.</summary>
    private sealed class Table
    {
        // Passing over @ costs a little, so that of two equal choices the one with words wins.
        private const int Substitution = 4000, Gap = 3000, Skip = 1, NoWord = -1, Impossible = int.MaxValue / 2;

        private readonly Wording _reference, _hypothesis;
        private readonly int[] _said, _heard;
        private readonly int[]?[] _rows;
        private readonly bool _hypothesisHasChoices;

        // A long utterance keeps only the rows that a block of rows starts from. Tracing back fills each block again.
        private readonly int _blockRows;

        public Table(Wording reference, Wording hypothesis, CaseRule rule)
        {
            Dictionary<string, int> numbers = [];
            int Number(Wording.Step step) => step.Word is null ? NoWord
                : numbers.TryAdd(rule.Fold(step.Word), numbers.Count) ? numbers.Count - 1
                : numbers[rule.Fold(step.Word)];
            (_reference, _hypothesis) = (reference, hypothesis);
            (_said, _heard) = ([.. reference.Steps.Select(Number)], [.. hypothesis.Steps.Select(Number)]);
            (_rows, _blockRows) = (new int[_said.Length][], Math.Max(256, (int)Math.Sqrt(_said.Length)));
            _hypothesisHasChoices = hypothesis.Steps.Index().Skip(1)
                .Any(step => step.Item is not { Word: not null, After: [int before] } || before != step.Index - 1);

            int[] lastReader = new int[_said.Length];
            foreach (var (r, step) in reference.Steps.Index())
            {
                Array.ForEach(step.After, before => lastReader[before] = r);
            }

            Array.ForEach(reference.Last, last => lastReader[last] = int.MaxValue);
            for (int r = 0; r < _said.Length; r++)
            {
                Fill(r, _heard.Length);
                if ((r + 1) % _blockRows == 0)
                {
                    for (int done = r + 1 - _blockRows; done <= r; done++)
                    {
                        _rows[done] = lastReader[done] > r ? _rows[done] : null;
                    }
                }
            }
        }

        public WordAlignment Trace()
        {
            List<WordPair> pairs = [];
            for (var (_, r, h) = Cheapest(_reference.Last, _hypothesis.Last); r + h > 0;)
            {
                Restore(r, h + 1);
                (_, int fromR, int fromH) = BestMove(r, h);
                string? said = fromR == r ? null : _reference.Steps[r].Word;
                string? heard = fromH == h ? null : _hypothesis.Steps[h].Word;
                if ((said ?? heard) is not null)
                {
                    WordEdit edit = said is null ? WordEdit.Insertion
                        : heard is null ? WordEdit.Deletion
                        : _said[r] == _heard[h] ? WordEdit.Correct
                        : WordEdit.Substitution;
                    pairs.Add(new(edit, said, heard));
                }

                Array.Clear(_rows, fromR + 1, r - fromR);
                (r, h) = (fromR, fromH);
            }

            pairs.Reverse();
            return new(pairs);
        }

        private void Restore(int last, int columns)
        {
            if (_rows[last] is null || Array.Exists(_reference.Steps[last].After, before => _rows[before] is null))
            {
                for (int r = last - last % _blockRows; r <= last; r++)
                {
                    Fill(r, columns);
                }
            }
        }

        private void Fill(int r, int columns)
        {
            int[] row = _rows[r] = GC.AllocateUninitializedArray<int>(columns);
            row[0] = r == 0 ? 0 : BestMove(r, 0).Cost;
            int filled = _hypothesisHasChoices || r == 0 ? 1 : FillByVectors(r, row);
            for (int h = filled; h < row.Length; h++)
            {
                row[h] = BestMove(r, h).Cost;
            }
        }

        /// <summary>The costs of <see cref="BestMove"/> for the columns that fill whole vectors. Returns the next.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private int FillByVectors(int r, int[] row)
        {
            int width = Vector<int>.Count, end = 1 + (row.Length - 1) / width * width;
            Vector<int> said = new(_said[r]), deletion = new(_said[r] == NoWord ? Skip : Gap), substitution = new(Substitution);
            row.AsSpan(1..end).Fill(Impossible);
            foreach (int before in _reference.Steps[r].After)
            {
                int[] above = _rows[before]!;
                for (int h = 1; h < end; h += width)
                {
                    Vector<int> pairing = new Vector<int>(above, h - 1) + (substitution & ~Vector.Equals(said, new(_heard, h)));
                    Vector.Min(new(row, h), Vector.Min(pairing, new Vector<int>(above, h) + deletion)).CopyTo(row, h);
                }
            }

            // An insertion needs the cost just found, so this part goes one by one. The shift is a minimum with no branch.
            for (int h = 1, cost = row[0]; h < end; h++)
            {
                int saving = cost + (Gap - row[h]);
                row[h] = cost = row[h] + (saving & (saving >> 31));
            }

            return end;
        }

        private (int Cost, int R, int H) BestMove(int r, int h)
        {
            int[] saidBefore = _reference.Steps[r].After, heardBefore = _hypothesis.Steps[h].After;
            var (pairing, deletion, insertion) =
                (Cheapest(saidBefore, heardBefore), Cheapest(saidBefore, [h]), Cheapest([r], heardBefore));
            pairing.Cost += _said[r] == _heard[h] && _said[r] != NoWord ? 0 : Substitution;
            deletion.Cost += _said[r] == NoWord ? Skip : Gap;
            insertion.Cost += _heard[h] == NoWord ? Skip : Gap;
            return pairing.Cost <= Math.Min(deletion.Cost, insertion.Cost)
                ? pairing
                : deletion.Cost < insertion.Cost ? deletion : insertion;
        }

        private (int Cost, int R, int H) Cheapest(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
        {
            (int Cost, int R, int H) best = (Impossible, 0, 0);
            foreach (int r in rows)
            {
                foreach (int h in columns)
                {
                    best = _rows[r]![h] < best.Cost ? (_rows[r]![h], r, h) : best;
                }
            }

            return best;
        }
    }
}
