using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Data.Tests.Corpora;

public sealed class LayoutTests : CorpusFolder
{
    private const string ShortTextGrid = "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n\n0\n3\n<exists>\n";

    [Fact]
    public void LibriSpeech()
    {
        Recording("set/19/198/19-198-0000.flac", 1);
        Recording("set/26/495/26-495-0001.flac", 2);
        Folder.Write("set/19/198/19-198.trans.txt", "19-198-0000 NORTHANGER ABBEY\n");
        Folder.Write("set/26/495/26-495.trans.txt", "26-495-0001 IT WAS\n");
        Folder.Write("SPEAKERS.TXT", "; ID | SEX\n");
        Assert.Equal("19-198-0000:1:19:NORTHANGER ABBEY|26-495-0001:2:26:IT WAS", Summary(""));
        Assert.Empty(Log.Warnings);
    }

    [Theory]
    [InlineData("")]
    [InlineData("metadata.csv")]
    public void LJSpeech_gives_the_spoken_form_and_its_quotes_are_text(string input)
    {
        Recording("wavs/LJ001-0001.wav", 1);
        Recording("wavs/LJ001-0002.wav", 2);
        Folder.Write("metadata.csv", "LJ001-0001|\"In 1455, path|\"In fourteen, path\nLJ001-0002|the end\"|the end\"\n");
        Assert.Equal("LJ001-0001:1::\"In fourteen, path|LJ001-0002:2::the end\"", Summary(input));
    }

    [Fact]
    public void Common_Voice_gives_its_validated_clips_their_words_and_keeps_the_rest()
    {
        Recording("clips/a.mp3", 1);
        Recording("clips/b.mp3", 2);
        Folder.Write("validated.tsv", "client_id\tpath\tsentence\tgender\nann\ta.mp3\t\"Yes,\" she said\t\n");
        Folder.Write("other.tsv", "client_id\tpath\tsentence\tgender\nbo\tb.mp3\tno\t\n");
        Assert.Equal("a:1:ann:\"Yes,\" she said|b:2::?", Summary(""));
        Assert.Empty(Log.Warnings);
    }

    [Fact]
    public void Hugging_Face_splits_each_have_a_manifest()
    {
        Recording("train/1.wav", 1);
        Recording("test/1.wav", 2);
        Folder.Write("train/metadata.jsonl", "{\"file_name\": \"1.wav\", \"transcription\": \"caf\\u00e9\"}\n");
        Folder.Write("test/metadata.csv", "file_name,transcription\n1.wav,no\n");
        Assert.Equal("test/1:2::no|train/1:1::café", Summary(""));
    }

    [Fact]
    public void VCTK_has_parallel_folders_and_two_microphones()
    {
        Recording("wav48_silence_trimmed/p225/p225_001_mic1.flac", 1);
        Recording("wav48_silence_trimmed/p225/p225_001_mic2.flac", 2);
        Folder.Write("txt/p225/p225_001.txt", "Please call Stella.\n");
        Assert.Equal("p225_001_mic1:1:p225:Please call Stella.|p225_001_mic2:2:p225:Please call Stella.", Summary(""));
    }

    [Theory]
    [InlineData(LabelSource.Files)]
    [InlineData(LabelSource.Folders)]
    public void Speech_Commands_has_no_word_for_its_noise(LabelSource labels)
    {
        Recording("go/0a7c_nohash_0.wav", 1);
        Recording("up/0b09_nohash_0.wav", 2);
        Recording("_background_noise_/tap.wav", 3);
        Assert.Equal("0a7c_nohash_0:1:0a7c:go|0b09_nohash_0:2:0b09:up", Summary("", new() { Labels = labels }));
    }

    [Fact]
    public void Festvox_voices_side_by_side_keep_their_own_prompts()
    {
        Recording("bdl/wav/a01.wav", 1);
        Recording("slt/wav/a01.wav", 2);
        Folder.Write("bdl/etc/txt.done.data", "( a01 \"one five\" )\n");
        string prompts = Folder.Write("slt/etc/txt.done.data", "(a01 \"say \\\"two\\\"\")\n");
        Assert.Equal("bdl/wav/a01:1::one five|slt/wav/a01:2::say \"two\"", Summary(""));
        Assert.Equal("a01:2::say \"two\"", Summary("slt/wav", new() { Text = prompts }));
    }

    [Theory]
    [InlineData("a.txt", "0.94\t1.36\tsix\n\\\t100.0\t900.0\n0.30\t0.93\tfive four\n2.0\t2.0\t\n")]
    [InlineData("a.txt", "0,300000\t0,930000\tfive four\n0,940000\t1,360000\tsix\n")]
    [InlineData("a.TextGrid", ShortTextGrid + "1\n\"IntervalTier\"\n\"ann\"\n0\n3\n2\n0\n1\n\"five four\"\n1\n3\n\"six\"\n")]
    [InlineData("a.TextGrid", ShortTextGrid + "3\n\"TextTier\"\n\"bell\"\n0\n3\n1\n2\n\"ding\"\n"
        + "\"IntervalTier\"\n\"phones\"\n0\n3\n1\n0\n3\n\"f\"\n\"IntervalTier\"\n\"words\"\n0\n3\n1\n0\n3\n\"five four six\"\n")]
    public void Labels_beside_the_audio_give_their_words_alone(string name, string labels)
    {
        Recording("a.wav", 1);
        foreach (var (form, bytes) in SavedForms.Of(labels))
        {
            Folder.Write(name, bytes);
            Assert.Equal($"{form}: a:1::five four six", $"{form}: {Summary("")}");
        }
    }

    [Fact]
    public void A_TextGrid_whose_tiers_leave_doubt_is_named()
    {
        static string Tier(string name) => $"\"IntervalTier\"\n\"{name}\"\n0\n3\n1\n0\n3\n\"yes\"\n";
        Recording("a.wav", 1);
        Folder.Write("a.TextGrid", ShortTextGrid + "2\n" + Tier("spoken") + Tier("gloss"));
        Assert.Equal("a:1::?", Summary(""));
        Assert.Contains("spoken, gloss", Assert.Single(Log.Warnings));
    }

    [Theory]
    [InlineData("m.csv", "id,path,offset,duration,text\nu,a.wav,0.25,0.5,yes\n")]
    [InlineData("m.csv", "id,path,Start (ms),End (ms),text\nu,a.wav,250,750,yes\n")]
    [InlineData("m.csv", "id,path,onset,offset,text\nu,a.wav,0.25,0.75,yes\n")]
    [InlineData("m.tsv", "id\tpath\tstart_sec\tstop\ttext\nu\ta.wav\t0.25\t0.75\t\"yes\n\"\n")]
    [InlineData("m.json",
        "{\"id\": \"u\", \"audio_filepath\": \"a.wav\", \"offset\": 0.25, \"duration\": 0.5, \"text\": \"yes\"}")]
    [InlineData("m.jsonl", "{\"id\":\"u\",\"audio\":{\"path\":\"a.wav\"},\"start\":0.25,\"end\":0.75,\"sentence\":\"yes\"}\n")]
    public void Columns_of_times_cut_the_stretch(string name, string table)
    {
        Recording("a.wav", 8000);
        Folder.Write(name, table);
        Assert.Equal("u:4000::yes", Summary(name));
        Assert.Equal(2000 / 32768f, Samples(Read(name)[0])[0]);
        Assert.Empty(Log.Warnings);
    }

    [Fact]
    public void A_column_of_times_that_is_not_understood_is_named()
    {
        Recording("a.wav", 8);
        Folder.Write("m.csv", "path,startSample,gender,text\na.wav,4,f,yes\n");
        Assert.Equal("a:8::yes", Summary("m.csv"));
        Assert.Contains("the column startSample is not used", Assert.Single(Log.Warnings));
    }

    [Fact]
    public void JSON_may_be_one_array_and_a_row_with_no_text_has_no_transcript()
    {
        Recording("a.wav", 1);
        Recording("b.wav", 2);
        Folder.Write("m.json", "[\n{\"path\": \"a.wav\", \"text\": \"yes\"},\n{\"path\": \"b.wav\", \"text\": null}\n]");
        Assert.Equal("a:1::yes|b:2::?", Summary("m.json"));
    }

    [Fact]
    public void Spoken_fractions_are_not_times()
    {
        Recording("a.wav", 1);
        Folder.Write("a.txt", "1.5 2.5 metres");
        Assert.Equal("a:1::1.5 2.5 metres", Summary(""));
    }

    [Fact]
    public void A_broken_line_of_JSON_is_named()
    {
        Folder.Write("m.jsonl", "{\"audio\": \"a.wav\"}\n\n{\"audio\": \n");
        Assert.Contains("m.jsonl:3: this is not valid JSON", Refusal("m.jsonl"));
    }

    [Fact]
    public void Another_speakers_transcript_is_not_taken()
    {
        Recording("data/ann/001.wav", 1);
        Recording("data/bob/001.wav", 2);
        Recording("data/bob/002.wav", 3);
        string text = Folder.Write("ann.txt", "ann/001 six\nann/002 four\n");
        Assert.Equal("ann/001:1::six|bob/001:2::?|bob/002:3::?", Summary("data", new() { Text = text }));
        Assert.Contains("no transcript for bob/001, bob/002", Log.Warnings[0]);
    }

    [Fact]
    public void A_file_that_is_taken_for_a_copy_is_named()
    {
        Recording("001.wav", 1);
        Recording("001.mp3", 2);
        Assert.Equal("001:1::?", Summary(""));
        Assert.Contains("001.mp3", Assert.Single(Log.Warnings));
    }

    [Fact]
    public void A_list_has_one_base_folder()
    {
        string fromHere = Path.GetRelativePath(".", Recording("train/1.wav", 1));
        Recording("test/deep/er/2.wav", 2);
        Folder.Write("test/deep/er/all.csv", $"path,text\n{fromHere},one\n");
        Folder.Write("test/deep/er/some.csv", $"path,text\n{fromHere},one\n2.wav,two\n");

        Assert.Equal("1:1::one", Summary("test/deep/er/all.csv"));
        Assert.StartsWith(Folder["test/deep/er"], Read("test/deep/er/some.csv")[0].Source.Origin);
    }

    [Fact]
    public void Segments_choose_their_channel()
    {
        short[] frames = [.. Enumerable.Range(0, 16_000).Select(i => (short)(i % 2 == 0 ? 1000 : -2000))];
        Folder.Write("call.raw", [.. frames.SelectMany(BitConverter.GetBytes)]);
        Folder.Write("wav.scp", "call call.raw\n");
        Folder.Write("segments", "left call 0 0.5 0\nright call 0.5 -1 1\n");
        Corpus corpus = Read("", new() { Raw = new PcmFormat(8000, Channels: 2) });
        Assert.Equal([1000 / 32768f, -2000 / 32768f], corpus.Select(utterance => Samples(utterance).Distinct().Single()));
    }

    [Fact]
    public void A_Kaldi_archive_of_WAV_files_gives_each_by_itself()
    {
        byte[] first = File.ReadAllBytes(Recording("x/a.wav", 5)), second = File.ReadAllBytes(Recording("x/b.wav", 7));
        Folder.Write("k/wav.ark", [.. "a "u8, .. first, .. "b "u8, .. second]);
        Folder.Write("k/wav.scp", $"a wav.ark:2\nb wav.ark:{first.Length + 4}\n");
        Assert.Equal("a:5::?|b:7::?", Summary("k"));
        Assert.Empty(Log.Warnings);
    }

    [Fact]
    public void A_Sphinx_control_file_cuts_by_frames()
    {
        Recording("wav/call.wav", 24_000);
        Folder.Write("etc/set.fileids", "call 0 128 first\ncall 128 -1 second\n");
        Folder.Write("etc/set.transcription", "<s> one </s> (first)\n<s> two </s> (second)\n");
        Assert.Equal("first:10240::one|second:13760::two", Summary("etc/set.fileids"));
    }

    [Fact]
    public void Wildcards_are_expanded_and_no_folder_is_too_deep()
    {
        Recording("x/a.wav", 1);
        Recording("y/b.wav", 2);
        Recording($"y/{string.Concat(Enumerable.Repeat("d/", 120))}c.wav", 3);
        Assert.Equal("a:1::?|b:2::?", Summary("*/?.wav"));
        Assert.Equal("b:2::?|c:3::?", Summary("y"));
    }
}
