using System.Diagnostics;
using System.Globalization;

namespace AsrEngine.Benchmarks.Speed;

/// <summary>What a whole process and its children cost, by GNU time.</summary>
internal sealed record TimedRun(double CpuSeconds, double WallSeconds, double PeakMegabytes, string Output)
{
    public static TimedRun Of(params string[] command)
    {
        string report = Path.GetTempFileName();
        ProcessStartInfo start = new("/usr/bin/time", ["-f", "%U %S %M", "-o", report, .. command])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double wall = Stopwatch.GetElapsedTime(began).TotalSeconds;
        string last = File.ReadLines(report).Last();
        File.Delete(report);
        double[] figures = Array.ConvertAll(last.Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
        return process.ExitCode == 0
            ? new(figures[0] + figures[1], wall, figures[2] / 1024, output)
            : throw new InvalidOperationException(
                $"'{string.Join(' ', command)}' ended with {process.ExitCode}:\n{errors.Result}");
    }
}
