using System.Text.RegularExpressions;
using AsrEngine.Data;

namespace AsrEngine.Experiments.Cluster;

/// <summary>A user's options for sbatch, reconciled with those that a job array sets itself.</summary>
/// <param name="Passed">What sbatch is given as it is.</param>
/// <param name="Throttle">"%N" if at most N tasks may run at once, and otherwise empty.</param>
internal sealed partial record SbatchOptions(IReadOnlyList<string> Passed, string Throttle)
{
    public static SbatchOptions None { get; } = new([], "");

    /// <summary>Reads options such as "partition=short", "--hold" or "-Q".</summary>
    public static SbatchOptions Parse(IEnumerable<string> options)
    {
        List<string> passed = [];
        string throttle = "";
        foreach (string option in options.Select(typed => typed.StartsWith('-') ? typed : $"--{typed}"))
        {
            switch (option is ['-', not '-', ..] ? option[..2] : option.Split('=')[0])
            {
                case "--array" or "-a":
                    throttle = EndsInThrottle().Match(option) is { Success: true } match
                        ? match.Value
                        : throw new AsrException(
                            $"{option} cannot choose the tasks. Use --slurm-tasks N, or array=%N to run at most N at once.");
                    break;
                case "--output" or "-o" or "--wrap" or "--test-only":
                    throw new AsrException($"{option} cannot be passed to sbatch: asr runs its own script, and reads its logs.");
                case "--quiet" or "-Q" or "--wait" or "-W":
                    // Both keep the job's id from us. sbatch's output is never shown, and the job is waited for, in any case.
                    break;
                default:
                    passed.Add(option);
                    break;
            }
        }

        return new(passed, throttle);
    }

    [GeneratedRegex("%[0-9]+$")]
    private static partial Regex EndsInThrottle();
}
