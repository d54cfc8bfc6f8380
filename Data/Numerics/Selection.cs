namespace AsrEngine.Data.Numerics;

/// <summary>Order statistics with no sorting, by Hoare's quickselect.</summary>
internal static class Selection
{
    /// <summary>What would stand at <paramref name="rank"/> if the values were sorted. It reorders them.</summary>
    public static float NthSmallest(Span<float> values, int rank)
    {
        for (int low = 0, high = values.Length - 1; low < high;)
        {
            float pivot = values[rank];
            int i = low, j = high;
            while (i <= j)
            {
                while (values[i] < pivot)
                {
                    i++;
                }

                while (values[j] > pivot)
                {
                    j--;
                }

                if (i <= j)
                {
                    (values[i], values[j]) = (values[j], values[i]);
                    i++;
                    j--;
                }
            }

            low = j < rank ? i : low;
            high = rank < i ? j : high;
        }

        return values[rank];
    }
}
