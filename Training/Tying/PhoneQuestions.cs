using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Tying;

/// <summary>
/// Finds sets of phones that sound alike, so that trees can be grown for any language with no file of questions.
/// </summary>
internal static class PhoneQuestions
{
    /// <summary>
    /// Merges the two clusters that lose least likelihood until two remain. Every cluster on the way is a question.
    /// </summary>
    /// <param name="phones">The <see cref="Moments"/> of each unit that has data.</param>
    /// <param name="varianceFloors">The least variance in each dimension.</param>
    public static List<int[]> Cluster(IEnumerable<(int Unit, double[] Moments)> phones, float[] varianceFloors)
    {
        List<Group> groups = [.. phones.Select(phone => new Group([phone.Unit], phone.Moments, varianceFloors))];
        List<int[]> questions = [.. groups.Select(group => group.Units)];
        PriorityQueue<(Group, Group, Group), (double Loss, int Order)> merges = new();
        int offered = 0;
        for (int i = 0; i < groups.Count; i++)
        {
            Offer(groups[i], groups.Take(i));
        }

        while (groups.Count > 2)
        {
            var (first, second, merged) = merges.Dequeue();
            if (groups.Contains(first) && groups.Contains(second))
            {
                groups.RemoveAll(group => group == first || group == second);
                Offer(merged, groups);
                groups.Add(merged);
                questions.Add(merged.Units);
            }
        }

        return questions;

        void Offer(Group group, IEnumerable<Group> others)
        {
            foreach (Group other in others)
            {
                double[] moments = Moments.Sum([group.Sums, other.Sums]);
                Group merged = new([.. group.Units.Concat(other.Units).Order()], moments, varianceFloors);
                merges.Enqueue((group, other, merged), (group.Fit + other.Fit - merged.Fit, offered++));
            }
        }
    }

    private sealed class Group(int[] units, double[] sums, float[] varianceFloors)
    {
        public int[] Units => units;

        public double[] Sums => sums;

        public double Fit { get; } = Moments.LogLikelihood(sums, varianceFloors);
    }
}
