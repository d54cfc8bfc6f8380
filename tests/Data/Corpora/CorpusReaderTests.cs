using AsrEngine.Data.Corpora;
using AsrEngine.Data.Corpora.Forms;

namespace AsrEngine.Data.Tests.Corpora;

public sealed class CorpusReaderTests : CorpusFolder
{
    private const string M4a = "\0\0\0 ftypM4A \0\0\0\0";

    [Fact]
    public void A_tree_takes_its_words_from_the_files_beside_the_audio()
    {
        Recording("ann/take 1.wav", 1);
        Folder.Write("ann/take 1.txt", "1 2 3\n");
        Recording("bo/b.WAV", 2);
        Folder.Write("bo/b.lab", "0 2000000 go\n2000000 5000000 on\n");
        Recording("bo/c.sph", 3);
        Folder.Write("bo/c.TXT", "0 46797 she had\n");
        Folder.Write("bo/._b.wav", "what macOS leaves behind");
        Folder.Write("notes.pdf", "%PDF");

        Assert.Equal("b:2::go on|c:3::she had|take_1:1::1 2 3", Summary(""));
    }

    [Fact]
    public void One_name_in_two_folders_gets_two_ids_and_folders_can_be_the_labels()
    {
        string[] files = [Recording("lights on/1.wav", 1), Recording("stop/1.wav", 2)];
        Assert.Equal("lights_on/1:1::lights on|stop/1:2::stop", Summary("", new() { Labels = LabelSource.Folders }));
        Assert.Equal(["lights_on/1", "stop/1"], CorpusReader.Read(files).Select(utterance => utterance.Id));
    }

    [Fact]
    public void A_link_that_loops_is_not_followed()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need privileges on Windows.");
        Recording("tree/in/a.wav", 1);
        Recording("elsewhere/b.wav", 2);
        Directory.CreateSymbolicLink(Folder["tree/in/loop"], Folder["tree"]);
        Directory.CreateSymbolicLink(Folder["tree/out"], Folder["elsewhere"]);
        Assert.Equal("a:1::?|b:2::?", Summary("tree"));
    }

    [Fact]
    public void A_Sphinx_list_finds_its_audio_transcripts_and_speakers()
    {
        Recording("wav/set/ann/u1.sph", 1);
        Recording("wav/set/bo/u2.wav", 2);
        Folder.Write("etc/train.fileids", "set/ann/u1\nset/bo/u2\n");
        Folder.Write("etc/train.transcription", "<s> YES </s> (u1)\n<s> NO </s> (u2)\n");
        Assert.Equal("u1:1:ann:YES|u2:2:bo:NO", Summary("etc/train.fileids"));
    }

    [Fact]
    public void An_HTK_script_takes_its_words_from_an_MLF_without_the_silences()
    {
        Recording("my data/a.wav", 1);
        Recording("b.wav", 2);
        Folder.Write("train.scp", "\"my data/a.wav\"\nb.wav b.mfc\nc.wav=b.wav\n");
        string mlf = Folder.Write("words.mlf", "#!MLF!#\n\"*/a.lab\"\nsil\nyes\nsp\n.\n\"*/b.lab\"\nno\n.\n\"*/c.lab\"\ngo\n.\n");
        Assert.Equal("a:1::yes|b:2::no|c:2::go", Summary("train.scp", new() { Text = mlf }));
    }

    [Fact]
    public void A_folder_of_M4A_is_refused_once_and_is_read_after_conversion()
    {
        Folder.Write("it's/ann/a.m4a", M4a);
        Folder.Write("it's/bo/b.m4a", M4a);
        Assert.Matches(@"MP4/M4A audio is not supported \(2 files.*'\*.m4a'.*ffmpeg", Refusal("it's"));

        Recording("it's/ann/a.wav", 1);
        Recording("it's/bo/b.wav", 2);
        Assert.Equal("a:1::?|b:2::?", Summary("it's"));
    }

    [Fact]
    public void Among_readable_files_one_failure_stands_for_all_the_M4A()
    {
        Folder.Write("a.m4a", M4a);
        Folder.Write("b.m4a", M4a);
        Recording("c.wav", 1);
        Corpus corpus = Read("");

        Assert.Equal(["a", "c"], corpus.Select(utterance => utterance.Id));
        Assert.Contains("2 files", Assert.Throws<InputException>(() => Samples(corpus[0])).Message);
    }

    [Fact]
    public void Audio_on_a_pipe_can_be_read_twice()
    {
        using MemoryStream pipe = new(File.ReadAllBytes(Recording("a.wav", 70_000)));
        Utterance utterance = new("a", PipedAudio.Source("-", pipe, new()));
        Assert.Equal(70_000, Samples(utterance).Length);
        Assert.Equal(Samples(Read("a.wav")[0]), Samples(utterance));
    }

    [Fact]
    public void What_is_not_a_corpus_is_refused_with_advice()
    {
        Folder.Write("empty/readme.txt", "one two three\n");
        Assert.Contains("no audio files", Refusal("empty"));
        Assert.Contains("no file 'one two three'", Refusal("empty/readme.txt"));
        Assert.Contains("no such file", Refusal("absent"));
    }
}
