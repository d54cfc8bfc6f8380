using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Data.Tests.Corpora;

public sealed class KaldiFolderTests : CorpusFolder
{
    [Fact]
    public void Lists_in_any_order_are_read_however_they_are_saved()
    {
        Recording("one/x.wav", 1);
        Recording("two/café.wav", 2);
        var forms = SavedForms.Of("b two/café.wav\na one/x.wav\n")
            .Zip(SavedForms.Of("a yes please\nb no\n"), SavedForms.Of("b ann\na bo\n"));
        foreach (var (script, text, speakers) in forms)
        {
            Folder.Write("wav.scp", script.Bytes);
            Folder.Write("text", text.Bytes);
            Folder.Write("utt2spk", speakers.Bytes);
            Assert.Equal($"{script.Name}: a:1:bo:yes please|b:2:ann:no", $"{script.Name}: {Summary("")}");
        }

        Assert.Empty(Log.Warnings);
    }

    [Fact]
    public void Paths_may_have_spaces_quotes_backslashes_and_other_case_or_accents()
    {
        Recording("my takes/cafe\u0301.wav", 3);
        Folder.Write("wav.scp", "a my takes/café.wav\nb \"my takes/café.wav\"\nc My Takes\\CAFÉ.WAV\n");
        Assert.Equal("a:3::?|b:3::?|c:3::?", Summary(""));
    }

    [Fact]
    public void Audio_without_text_and_text_without_audio_are_reported()
    {
        Recording("x.wav", 1);
        Folder.Write("wav.scp", "a x.wav\nmute x.wav\n");
        Folder.Write("text", "a yes\nunheard no\n");

        Assert.Equal("a:1::yes|mute:1::?", Summary(""));
        Assert.Collection(
            Log.Warnings, first => Assert.Contains("for mute", first), second => Assert.Contains("unheard", second));
    }

    [Theory]
    [InlineData("a x.wav\na y.wav\n", "", "wav.scp:2: the id 'a' is also on line 1")]
    [InlineData("a\n", "", "wav.scp:1: the line should give an id, then a file")]
    [InlineData("", "", "no utterances")]
    [InlineData("a x.wav\n", "s b 0 1\n", "segments:1: wav.scp has no recording 'b'")]
    [InlineData("a x.wav\n", "s a 2 1\n", "segments:1: the stretch from 2 to 1")]
    [InlineData("a x.wav\n", "s a 0:01 1\n", "segments:1: '0:01' is not a time")]
    public void A_fault_is_named_with_its_line(string script, string segments, string message)
    {
        Folder.Write("wav.scp", script);
        Folder.Write(segments.Length > 0 ? "segments" : "unused", segments);
        Assert.Contains(message, Refusal(""));
    }

    [Theory]
    [InlineData("wav")]
    [InlineData("flac")]
    public void Segments_are_cut_to_the_sample_in_any_order(string format)
    {
        string recording = Recording("long.wav", 24_000);
        if (format == "flac")
        {
            Peer.Run("flac", recording);
        }

        Folder.Write("wav.scp", $"r long.{format}\n");
        Folder.Write("segments", "a r 0.5 1\nb r 1,25 2\nc r 0.75 1.5\nd r 2.5 -1\ne r 2.75 9\nf r 4 5\n");
        Corpus corpus = Read("");

        foreach (var (i, first, end) in new[] { (0, 4000, 8000), (1, 10_000, 16_000), (2, 6000, 12_000), (3, 20_000, 24_000),
            (4, 22_000, 24_000) })
        {
            Assert.Equal(Enumerable.Range(first, end - first).Select(step => step / 32768f), Samples(corpus[i]));
        }

        Assert.Contains("2.75", Assert.Single(Log.Warnings));
        Assert.Contains("ends before", Assert.Throws<InputException>(() => Samples(corpus[5])).Message);
    }

    [Fact]
    public void A_command_runs_only_when_allowed_and_its_failure_is_reported()
    {
        Outside.Program("sh");
        Folder.Write("wav.scp", $"a touch '{Folder["ran"]}'; cat '{Recording("x.wav", 5)}' |\nb echo no tape >&2; exit 3 |\n");

        Assert.Contains("AllowPipes", Refusal(""));
        Assert.False(File.Exists(Folder["ran"]));

        Corpus corpus = Read("", new() { AllowPipes = true });
        Assert.Equal(5, Samples(corpus[0]).Length);
        Assert.Contains("wav.scp:2: the command failed with exit code 3. no tape",
            Assert.Throws<InputException>(() => Samples(corpus[1])).Message);
    }

    [Fact]
    public void A_command_is_read_as_it_writes_and_ends_when_its_reader_leaves()
    {
        Outside.Program("sh");
        Folder.Write("wav.scp", $"a yes; touch '{Folder["ended"]}' |\n");

        using (AudioStream endless = ((AudioSource)Read("", new() { AllowPipes = true, Raw = new(8000) })[0].Source).Open())
        {
            endless.Skip(1_000_000);
            Assert.NotEqual(0, endless.Read(new float[10]));
        }

        Assert.True(SpinWait.SpinUntil(() => File.Exists(Folder["ended"]), TimeSpan.FromSeconds(60)));
    }

    [Fact]
    public void A_written_folder_is_read_back_after_it_is_moved()
    {
        Folder.Write("list.csv", $"id,path,text,speaker\na,{Recording("old/wav/x.wav", 4)},'em 1st,ann\n");
        KaldiFolder.Write(Folder["old"], Read("list.csv"), utterance => utterance.Source.Origin);
        Directory.Move(Folder["old"], Folder["new"]);
        Assert.Equal("a:4:ann:'em 1st", Summary("new"));
    }
}
