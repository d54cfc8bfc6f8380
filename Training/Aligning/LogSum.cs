using System.Runtime.CompilerServices;

namespace AsrEngine.Training.Aligning;

/// <summary>Adds probabilities that are held as logs.</summary>
internal static class LogSum
{
    private const int StepsPerUnit = 64, LargestGap = 16;

    private static readonly float[] Corrections =
        [.. Enumerable.Range(0, StepsPerUnit * LargestGap + 1)
            .Select(i => (float)Math.Log(1 + Math.Exp(-(double)i / StepsPerUnit)))];

    /// <summary>ln(e^a + e^b) = max + ln(1 + e^-gap), with the last term interpolated from a table to within 1e-5.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Add(float a, float b)
    {
        float larger = float.MaxNative(a, b), place = Math.Abs(a - b) * StepsPerUnit;
        if (place < StepsPerUnit * LargestGap)
        {
            int step = float.ConvertToIntegerNative<int>(place);
            float[] table = Corrections;
            return larger + table[step] + (place - step) * (table[step + 1] - table[step]);
        }

        return larger;
    }
}
