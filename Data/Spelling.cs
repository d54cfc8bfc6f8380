namespace AsrEngine.Data;

/// <summary>Finds what a mistyped name was meant to be.</summary>
internal static class Spelling
{
    /// <summary>" Did you mean 'x'?" for the nearest candidate, or nothing if none is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> candidates)
    {
        string? nearest = typed.Length > 100 ? null : candidates.MinBy(candidate => Distance(typed, candidate));
        return nearest is not null && Distance(typed, nearest) <= Math.Max(2, typed.Length / 2)
            ? $" Did you mean '{nearest}'?"
            : "";
    }

    // Insertions, deletions, substitutions and swaps of neighbours each cost 1. Letter case is free.
    private static int Distance(string typed, string candidate)
    {
        string a = typed.ToUpperInvariant(), b = candidate.ToUpperInvariant();
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
