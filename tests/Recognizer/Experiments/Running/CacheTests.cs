using System.Diagnostics;
using AsrEngine.Data.Audio;

namespace AsrEngine.Recognizer.Tests.Experiments.Running;

public class CacheTests
{
    private static readonly Lazy<string[]> Unbroken = new(() =>
    {
        using SmallExperiment experiment = new();
        Assert.Equal(0, experiment.Compare().ExitCode);
        return experiment.Results();
    });

    [Fact]
    public void Systems_share_a_model_and_a_rerun_does_only_what_changed()
    {
        using SmallExperiment experiment = new("[[system]]\nmethod = 'cms'\nsweep = { word-penalty = [0, 20] }");

        Assert.Equal((1, 6), experiment.Compare().Work());
        Assert.Equal((0, 0), experiment.Compare().Work());

        experiment.Rewrite("[[system]]\nname = 'renamed'\nmethod = 'cms'\nsweep = { word-penalty = [0, 20, 40] }");
        Assert.Equal((0, 3), experiment.Compare().Work());
        Assert.Equal((0, 6), experiment.Compare("--seed", "2").Work());
    }

    [Theory]
    [InlineData("test", 0)]
    [InlineData("train", 1)]
    public void Changed_audio_is_never_served_stale_even_with_its_size_and_date_kept(string set, int trainings)
    {
        using SmallExperiment experiment = new("[[system]]");
        experiment.Compare();
        string path = Directory.GetFiles(experiment.Folder[$"{set}/wav"]).Order().First();
        DateTime written = File.GetLastWriteTimeUtc(path);

        Waveform audio = AudioFile.Read(path);
        WavFile.Write(path, audio with { Samples = audio.Samples.ToArray().Select(sample => sample / 2).ToArray() });
        File.SetLastWriteTimeUtc(path, written);

        Assert.Equal((trainings, 3), experiment.Compare().Work());
    }

    [Fact]
    public void A_change_to_an_imported_grammar_is_seen()
    {
        using SmallExperiment experiment = new("[[system]]\ngrammar = 'main.gram'", top: "test = 'test-clean'");
        experiment.Folder.Write("main.gram", "#JSGF V1.0; grammar main; import <words.*>; public <all> = <word>+;");
        string[] Heard(string word)
        {
            experiment.Folder.Write("words.gram", $"#JSGF V1.0; grammar words; public <word> = {word};");
            Assert.Equal(0, experiment.Compare().ExitCode);
            IEnumerable<string> lines = File.ReadLines(experiment.Folder["out/hypotheses/none/test-clean.txt"]);
            return [.. lines.SelectMany(line => line.Split(' ').Skip(1)).Distinct()];
        }

        Assert.Equal(["one"], Heard("one"));
        Assert.Equal(["two"], Heard("two"));
    }

    [Fact]
    public void Damaged_entries_are_made_again()
    {
        using SmallExperiment experiment = new();
        experiment.Compare();
        string[] hypotheses = experiment.CacheEntries("hypotheses");
        byte[] model = File.ReadAllBytes(experiment.CacheEntries("models")[0]);
        model[model.Length / 2] ^= 1;
        File.WriteAllBytes(experiment.CacheEntries("models")[0], model);
        File.WriteAllBytes(hypotheses[0], []);
        File.Copy(hypotheses[2], hypotheses[1], overwrite: true);

        ToolRun run = experiment.Compare();

        Assert.Equal((0, (1, 2)), (run.ExitCode, run.Work()));
        Assert.Contains("is damaged", run.Error);
        Assert.Equal(Unbroken.Value, experiment.Results());
    }

    [Fact]
    public void A_cache_that_cannot_be_written_gives_one_error_and_the_run_resumes()
    {
        using SmallExperiment experiment = new();
        string obstacle = experiment.Folder.Write("out/cache/hypotheses", "a file where a folder must go");

        ToolRun stopped = experiment.Compare();
        File.Delete(obstacle);

        Assert.Equal(2, stopped.ExitCode);
        string error = Assert.Single(stopped.Error.Split('\n'), line => line.StartsWith("error", StringComparison.Ordinal));
        Assert.Contains("finished work is kept", error);
        Assert.Equal((0, 6), experiment.Compare().Work());
        Assert.Equal(Unbroken.Value, experiment.Results());
    }

    [Fact]
    public async Task Two_runs_on_one_folder_do_each_task_once()
    {
        using SmallExperiment experiment = new();

        ToolRun[] runs = await Task.WhenAll(Task.Run(() => experiment.Compare()), Task.Run(() => experiment.Compare()));

        Assert.All(runs, run => Assert.Equal(0, run.ExitCode));
        Assert.Equal((2, 6), (runs.Sum(run => run.Work().Trained), runs.Sum(run => run.Work().Decoded)));
        Assert.Equal(Unbroken.Value, experiment.Results());
    }

    [Fact]
    public void Shares_of_the_tasks_leave_nothing_for_the_last_run()
    {
        using SmallExperiment experiment = new();

        int[] decoded = [.. new[] { "3/3", "1/3", "2/3" }.Select(share => experiment.Compare("--task", share).Work().Decoded)];

        Assert.Equal([2, 2, 2], decoded);
        Assert.False(File.Exists(experiment.Folder["out/results.csv"]));
        Assert.Equal((0, 0), experiment.Compare().Work());
        Assert.Equal(Unbroken.Value, experiment.Results());
    }

    [Fact]
    public void A_run_killed_at_random_points_gives_the_results_of_an_unbroken_one()
    {
        using SmallExperiment experiment = new();
        Random random = new(1);
        int killed = 0;

        // Counting files, locks and half-written ones too, puts each kill inside the work on a machine of any speed.
        foreach (int files in new[] { 1, 2 + random.Next(2), 4 + random.Next(3) })
        {
            string tool = Path.Combine(AppContext.BaseDirectory, "AsrEngine.Cli.dll");
            string[] arguments = [tool, "compare", experiment.Recipe, "-o", experiment.Output, "--quiet"];
            using Process run = Process.Start(new ProcessStartInfo("dotnet", arguments)
            {
                RedirectStandardOutput = true,
            })!;
            while (experiment.CacheEntries("models").Length + experiment.CacheEntries("hypotheses").Length < files
                && !run.HasExited)
            {
                Thread.Sleep(2);
            }

            Thread.Sleep(random.Next(10));
            run.Kill();
            run.WaitForExit();
            killed += run.ExitCode == 0 ? 0 : 1;
        }

        Assert.Equal((3, 0), (killed, experiment.Compare().ExitCode));
        Assert.Equal(Unbroken.Value, experiment.Results());
        Assert.Empty(Directory.GetFiles(experiment.Output, "*.tmp", SearchOption.AllDirectories));
    }
}
