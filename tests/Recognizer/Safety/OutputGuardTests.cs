using System.Runtime.Versioning;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Files;

namespace AsrEngine.Recognizer.Tests.Safety;

public sealed class OutputGuardTests : ToneFolder
{
    public OutputGuardTests()
    {
        Say("corp/wav/a.wav", "1st");
        Folder.Write("corp/wav/a.txt", "1st\n");
        Folder.Write("corp/m.csv", "path,text\nwav/a.wav,1st\n");
        Folder.Write("g.gram", "#JSGF V1.0;\ngrammar g;\nimport <h.*>;\npublic <a> = <b>;\n");
        Folder.Write("h.gram", "#JSGF V1.0;\ngrammar h;\npublic <b> = 1st;\n");
        Folder.Write("words", "1st 1st\n");
        Folder.Write("notes/config", "colour = blue\n");
        Folder.Write("notes/results.csv", "name,mark\n");
    }

    [Theory]
    [InlineData("train @corp/m.csv -o @corp/m.csv")]
    [InlineData("train @k --from @model.asr -o @model.asr")]
    [InlineData("train @k -o @words")]
    [InlineData("decode @model.asr @k -o @k/text")]
    [InlineData("decode @model.asr @corp/wav/a.wav -o @k/text")]
    [InlineData("decode @model.asr @corp/wav/a.wav -o @corp/wav/a.txt")]
    [InlineData("decode @model.asr @k -o @model.asr")]
    [InlineData("decode @model.asr @k -o @corp/m.csv")]
    [InlineData("decode @model.asr @k --grammar @g.gram -o @g.gram")]
    [InlineData("decode @model.asr @k --grammar @g.gram -o @h.gram")]
    [InlineData("decode @model.asr @k --lexicon @words -o @words")]
    [InlineData("decode @model.asr -o @k/I-10.wav @k/I-11.wav")]
    [InlineData("decode @model.asr @k/I-11.wav --live -o @k/I-10.wav")]
    [InlineData("decode @model.asr @k --lattices @words")]
    [InlineData("align @model.asr @k -o @k/text")]
    [InlineData("enhance @k/I-10.wav -o @k/I-10.wav")]
    [InlineData("features @k -o @k/wav.ark")]
    [InlineData("features @corp/m.csv -o @k/wav.ark")]
    [InlineData("features @k/I-10.wav -o @k/I-11.wav")]
    [InlineData("lm @k -o @k/text")]
    [InlineData("lm @k -o @model.asr")]
    [InlineData("export @model.asr -o @notes")]
    [InlineData("demo -o @notes")]
    [InlineData("mix @corp/m.csv --noise white --snr 0 -o @k")]
    [InlineData("mix @corp/m.csv --noise white --snr 0 -o @corp")]
    [InlineData("mix @corp --noise white --snr 0 -o @corp")]
    [InlineData("mix @k --noise white --snr 0 -o @corp/wav")]
    [InlineData("decode @model.asr @k -o --quiet")]
    public void What_would_destroy_a_file_is_refused_and_changes_nothing(string command)
    {
        string[] before = Snapshot();
        ToolRun run = Run(command);
        Assert.Equal(2, run.ExitCode);
        Assert.Matches("lost|replaced|cannot be written|needs a value", run.Error);
        Assert.Equal(before, Snapshot());
    }

    [Theory]
    [InlineData("train @k --method none -o @k/out")]
    [InlineData("decode @model.asr @corp/wav --format json -o @corp/wav/out.json")]
    [InlineData("decode @model.asr @k/I-10.wav -o @k/I-10.txt")]
    [InlineData("decode @model.asr @k --lattices @out")]
    [InlineData("align @model.asr @corp/wav --format textgrid -o @corp/wav")]
    [InlineData("features @k -o @out.ark")]
    [InlineData("features @k -o @out/wav.ark")]
    [InlineData("features @k --format npy -o @out")]
    [InlineData("enhance @k/I-10.wav -o @out.wav")]
    [InlineData("lm @k -o @out.gz")]
    [InlineData("lm @k -o @out")]
    [InlineData("export @model.asr -o @out")]
    [InlineData("draw @model.asr @k/I-10.wav -o @out.svg")]
    [InlineData("mix @k --noise @corp --snr 0 -o @out")]
    [InlineData("corpus demo --sets dev-clean -o @out")]
    public void A_rerun_over_our_own_output_gives_the_same_files(string command)
    {
        Succeeding(command);
        string[] first = Snapshot();
        Succeeding(command);
        Assert.Equal(first, Snapshot());
    }

    [Fact]
    public void A_new_mixture_leaves_nothing_of_the_old_and_one_that_is_interrupted_changes_nothing()
    {
        Succeeding("mix @k --noise white --snr 0 -o @out");
        Folder.Write("out/mine.txt", "kept");
        string[] before = Snapshot();

        using CancellationTokenSource stop = new();
        using CancellingWriter bar = new(stop);
        Terminal watched = new(TextWriter.Null, bar) { IsInteractive = true };
        Assert.Equal(130, Tool.Run(Arguments("mix @k --noise pink --snr 5 --threads 1 -o @out"), watched, stop.Token));
        Assert.Equal(before, Snapshot());

        Succeeding("mix @corp/m.csv --noise pink --snr 5 -o @out");
        Assert.Equal(["a.wav"], Directory.GetFiles(Folder["out/wav"]).Select(Path.GetFileName));
        Assert.Equal("kept", File.ReadAllText(Folder["out/mine.txt"]));
    }

    [Fact]
    public void A_folder_that_cannot_be_finished_is_put_back()
    {
        Folder.Write("out/a.scp", "old");
        Folder.Write("out/b", "a file, where a folder is needed");
        string[] before = Snapshot();
        Assert.Throws<AsrException>(() => AtomicFolder.Write(Folder["out"], made =>
            Array.ForEach(["a.scp", "a/1", "b/2", "c/3"],
                name => AtomicFile.WriteText(Path.Combine(made, name), text => text.Write(1)))));
        Assert.Equal(before, Snapshot());
    }

    [Fact]
    [UnsupportedOSPlatform("windows")]
    public async Task Links_modes_and_FIFOs_survive()
    {
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        Peer.Run("mkfifo", Folder["fifo"]);
        File.SetUnixFileMode(Folder.Write("real", "old"), Private);
        File.CreateSymbolicLink(Folder["link"], "real");
        Directory.CreateSymbolicLink(Folder["other"], "corp");
        Task<string> piped = Task.Run(() => Peer.Run("cat", Folder["fifo"]));

        Succeeding("decode @model.asr @k -o @link");
        Succeeding("decode @model.asr @k -o @fifo");

        Assert.Equal(("real", Said), (new FileInfo(Folder["link"]).LinkTarget, File.ReadAllText(Folder["real"])));
        Assert.Equal(Private, File.GetUnixFileMode(Folder["real"]));
        Assert.Equal(Said, await piped);
        Peer.Run("test", "-p", Folder["fifo"]);
        Assert.Contains("both read and written", Run("mix @corp/m.csv --noise white --snr 0 -o @other").Error);
        Assert.Contains("both read and written", Run("enhance @corp/wav/a.wav -o @other/wav/a.wav").Error);
    }

    [Fact]
    public void Ids_that_differ_in_case_get_files_that_differ_everywhere()
    {
        Folder.Write("m.csv", "id,path,text\nA1,corp/wav/a.wav,1st\na1,corp/wav/a.wav,1st\n");
        Succeeding("align @model.asr @m.csv --format textgrid -o @out");
        Assert.Equal(
            ["A1.TextGrid", "a1~2.TextGrid"],
            Directory.GetFiles(Folder["out"]).Select(Path.GetFileName).Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData("align @model.asr @k -o @words/x.ctm")]
    [InlineData("align @model.asr @k --format textgrid -o @words/x")]
    public void A_place_that_cannot_be_written_is_found_before_the_work(string command) =>
        Assert.Matches("^error: .*cannot be written.*\n$", Run(command).Error);

    [Theory]
    [InlineData("decode @model.asr @k --word-penalty 100,5")]
    [InlineData("enhance @k/I-10.wav -o @out.wav --over=0,5")]
    [InlineData("mix @k --noise white --snr 2,5 -o @out")]
    public void A_decimal_comma_is_refused_by_name(string command) => Assert.Contains("has a comma", Run(command).Error);

    private sealed class CancellingWriter(CancellationTokenSource stop) : StringWriter
    {
        public override void Write(string? value) => stop.Cancel();
    }
}
