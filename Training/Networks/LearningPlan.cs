namespace AsrEngine.Training.Networks;

/// <summary>How long and how fast a network learns.</summary>
/// <param name="Steps">The updates.</param>
/// <param name="Shards">The minibatches whose gradients make one update. Threads share them out.</param>
/// <param name="Rate">The highest learning rate.</param>
/// <param name="Anchor">The share of the targets that the starting network's own posteriors make up (Yu et al. 2013).</param>
internal sealed record LearningPlan(int Steps, int Shards, float Rate, float Anchor = 0)
{
    public const int RowsPerShard = 240;

    /// <summary>A plan that draws so many rows. A longer one takes larger steps as well as more.</summary>
    public static LearningPlan For(double rows, float rate)
    {
        int shards = 2 * (int)Math.Clamp(Math.Round(Math.Sqrt(rows / RowsPerShard / 1200)), 2, 32);
        return new((int)Math.Clamp(Math.Ceiling(rows / RowsPerShard / shards), 1, int.MaxValue / 128), shards, rate);
    }

    /// <summary>A short warm-up, and then a straight fall to nothing.</summary>
    public float RateAt(int step) => Rate * Math.Min(step / (0.02f * Steps + 1), 1) * (Steps + 1 - step) / Steps;
}
