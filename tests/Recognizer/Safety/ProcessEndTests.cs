using System.Diagnostics;
using System.Text.RegularExpressions;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Audio;
using AsrEngine.Recognizer.Tests.Formats;

namespace AsrEngine.Recognizer.Tests.Safety;

/// <summary>What only a process of its own can show: signals, and streams or memory that give out.</summary>
public sealed class ProcessEndTests : ToneFolder
{
    [Theory]
    [InlineData("TERM")]
    [InlineData("HUP")]
    [InlineData("KILL")]
    public async Task A_live_result_is_on_disk_before_the_run_is_ended(string signal)
    {
        using Process tool = Start("exec asr decode model.asr - --live --raw 8000:f32le -o heard.txt");
        Waveform speech = ToneWords.Say(["1st", "'em"], seed: 1), pause = ToneWords.Say([], seed: 2);
        for (int i = 0; !File.Exists(Folder["heard.txt"]) || !File.ReadAllText(Folder["heard.txt"]).EndsWith('\n'); i++)
        {
            Assert.True(i < 2000, "No result reached the file.");
            float[] samples = (i == 4 ? speech : pause).Samples.ToArray();
            tool.StandardInput.BaseStream.Write([.. samples.SelectMany(BitConverter.GetBytes)]);
            tool.StandardInput.BaseStream.Flush();
            await Task.Delay(20, TestContext.Current.CancellationToken);
        }

        Peer.Run("sh", "-c", $"kill -{signal} {tool.Id}");
        await tool.WaitForExitAsync(TestContext.Current.CancellationToken);
        Assert.StartsWith("stdin-0001 1st 'em\n", File.ReadAllText(Folder["heard.txt"]));
    }

    [Theory]
    [InlineData("asr decode model.asr k --quiet >&-", "Standard output cannot be written")]
    [InlineData("asr decode model.asr k --quiet >/dev/full", "No space left")]
    [InlineData("asr decode model.asr k --quiet -o /dev/full", "No space left")]
    [InlineData("mkfifo p; exec 3<>p 4>p 3<&-; asr decode model.asr k --quiet >&4", "Broken pipe")]
    [InlineData("head -c 90000000 /dev/zero >long.raw; DOTNET_GCHeapHardLimit=4000000 asr features long.raw --raw 8000 -o x.npy",
        "Out of memory")]
    public void A_stream_or_the_memory_giving_out_ends_in_one_line(string script, string cause)
    {
        using Process tool = Start(script);
        string error = tool.StandardError.ReadToEnd();
        tool.WaitForExit();
        Assert.Matches($"^error: .*{cause}.*\n$", error);
        Assert.Equal(2, tool.ExitCode);
    }

    [Fact]
    public void A_file_on_standard_input_is_an_input_too()
    {
        using Process tool = Start("asr enhance - -o k/I-10.wav <k/I-10.wav");
        Assert.Contains("both read and written", tool.StandardError.ReadToEnd());
    }

    [Fact]
    public void A_log_that_cannot_be_written_loses_no_work()
    {
        using Process tool = Start("asr decode model.asr k -o out 2>/dev/full");
        tool.WaitForExit();
        Assert.Equal((0, Said), (tool.ExitCode, File.ReadAllText(Folder["out"])));
    }

    private Process Start(string script)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It needs /dev/full and a POSIX shell.");
        string asr = $"'{Outside.Program("dotnet")}' '{typeof(Tool).Assembly.Location}' ";
        return Process.Start(new ProcessStartInfo("sh", ["-c", Regex.Replace(script, "(?<![.])asr ", _ => asr)])
        {
            WorkingDirectory = Folder.Root,
            RedirectStandardInput = true,
            RedirectStandardError = true,
        })!;
    }
}
