using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Transcripts;
using AsrEngine.Recognizer.Tests.Safety;
using static System.FormattableString;

namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>Transcripts, lexicons and results as people write them, through the tool.</summary>
public sealed class WrittenWordsTests : ToneFolder
{
    [Theory]
    [InlineData("u1 yes i don't know", "u1 Yes, I don’t know.", "--normalize", 75, 0)]
    [InlineData("a1 [noise] one <sil> ++BREATH++", "a1 one", "--normalize", 75, 0)]
    [InlineData("u1 今天天气很好", "u1 今天天汽很好", "--characters", 100, 16.67)]
    [InlineData("open the door\nclose the window", "open the door\nclose a window", "--plain", 25, 16.67)]
    public void A_rate_that_measures_the_writing_gets_advice(
        string said, string found, string option, double plain, double advised)
    {
        Folder.Write("ref", said);
        Folder.Write("hyp", found);
        Assert.Contains(option, Run("score @ref @hyp").Error);
        Assert.Equal(plain, Rate("@ref @hyp"), tolerance: 0.01);
        Assert.Equal(advised, Rate($"@ref @hyp {option}"), tolerance: 0.01);
        Assert.Empty(Run($"score @ref @hyp {option}").Error);
    }

    [Fact]
    public void Case_is_ignored_in_every_script_unless_sclites_rule_is_asked_for()
    {
        Folder.Write("ref", "u1 École");
        Folder.Write("hyp", "u1 école");
        Assert.Equal((0, 100), (Rate("@ref @hyp"), Rate("@ref @hyp --case ascii")));
    }

    [Fact]
    public void STM_and_CTM_are_scored_as_sclite_scores_them()
    {
        Random random = new(3);
        StringBuilder stm = new(), ctm = new();
        string Word() => $"{(char)('a' + random.Next(3))}";
        foreach (string channel in (string[])["c1 1", "c1 2", "c2 1"])
        {
            for (int start = 1; start < 60; start += 3)
            {
                string words = start % 21 == 10
                    ? "IGNORE_TIME_SEGMENT_IN_SCORING" : $"{Word()} {{ {Word()} / {Word()} }} {Word()}";
                stm.AppendLine(Invariant($"{channel} s{start % 2} {start:F2} {start + 2.5:F2} <o,f0,male> {words}"));
            }

            for (double time = 0.013; time < 63; time += 0.41 + random.Next(12) / 10.0)
            {
                ctm.AppendLine(Invariant($"{channel} {time:F3} 0.40 {Word()}"));
            }
        }

        string report = Peer.Run(
            "sctk", "sclite", "-r", Folder.Write("r.stm", $"{stm}"), "stm", "-h", Folder.Write("h.ctm", $"{ctm}"), "ctm",
            "-o", "rsum", "stdout");
        int[] theirs = [.. Regex.Match(report, @"Sum\s+\|(?:[\s|]+(\d+)){6}").Groups[1].Captures.Skip(1)
            .Select(count => int.Parse(count.Value, CultureInfo.InvariantCulture))];
        JsonElement ours = JsonDocument.Parse(Succeeding("score @r.stm @h.ctm --json")).RootElement;
        Assert.Equal(
            theirs,
            "words correct substitutions deletions insertions".Split(' ').Select(key => ours.GetProperty(key).GetInt32()));
    }

    [Theory]
    [InlineData("text")]
    [InlineData("trn")]
    [InlineData("ctm")]
    [InlineData("json")]
    [InlineData("mlf")]
    public void Whatever_is_written_is_read_back_with_any_id(string format)
    {
        foreach (string name in (string[])["Recording (1)", "Recording", "a)b", "(c", "v1.2", "é'm", "[x]"])
        {
            Say($"odd/{name}.wav", "1st 'em");
            Folder.Write($"odd/{name}.txt", "1st 'em");
        }

        Succeeding($"decode @model.asr @odd --format {format} -o @out");
        Assert.StartsWith("WER 0.00%: 0 errors in 14 words", Succeeding("score @odd @out"));
    }

    [Fact]
    public void Recording_times_count_from_the_start_of_the_recording()
    {
        Waveform first = ToneWords.Say(["1st"], 1), second = ToneWords.Say(["'em", "Işık"], 2);
        WavFile.Write(Folder["s/call.wav"],
            new((float[])[.. first.Samples.Span, .. second.Samples.Span, .. new float[30]], 8000));
        Folder.Write("s/wav.scp", "call call.wav\n");
        Folder.Write("s/segments", "b call 0 0.45\na call 0.45 1.225\n");
        Folder.Write("s/text", "b 1st\na 'em Işık\n");

        foreach (string command in (string[])["align", "decode"])
        {
            Succeeding($"{command} @model.asr @s --recording-times --format ctm -o @out");
            string[][] lines = [.. File.ReadLines(Folder["out"]).Select(line => line.Split(' '))];
            Assert.Equal(["call 1 1st", "call 1 'em", "call 1 Işık"], lines.Select(line => $"{line[0]} {line[1]} {line[4]}"));
            Assert.Equal(0.45 + 0.125, double.Parse(lines[1][2], CultureInfo.InvariantCulture), tolerance: 0.07);
            Assert.Equal(0, Rate("@s @out"));
        }

        Succeeding("align @model.asr @s --recording-times --format textgrid -o @call.TextGrid");
        Assert.Contains("\nxmax = 1.22875\n", File.ReadAllText(Folder["call.TextGrid"]));
        Assert.Equal(["1st", "'em", "Işık"], TranscriptFile.Read(Folder["call.TextGrid"]).Transcripts[0].Words);
    }

    [Fact]
    public void CTM_names_the_channel_that_was_read()
    {
        IEnumerable<float> frames = ToneWords.Say(["1st"], 1).Samples.ToArray().SelectMany(right => (float[])[0, right]);
        Folder.Write("two.raw", [.. frames.SelectMany(BitConverter.GetBytes)]);
        Assert.StartsWith("two 2 ", Succeeding("decode @model.asr @two.raw --raw 8000:f32le:2 --channel 1 --format ctm"));
    }

    [Fact]
    public void Training_and_language_models_take_the_same_words_from_punctuated_text()
    {
        string[] spellings = ["1st", "1ST.", "1st,", "“1ST!”"];
        foreach (var (i, spelling) in spellings.Index())
        {
            Say($"p/{i}.wav", "1st 'em");
            Folder.Write($"p/{i}.txt", $"{spelling} ’em");
        }

        Succeeding("train @p --method none -o @p.asr");
        Succeeding("lm @p -o @p.arpa");
        Assert.Equal(["'em", "1st"], SpeechModel.Load(Folder["p.asr"]).Words);
        Assert.Equal(["'em", "1st"], SpeechGrammar.Load(Folder["p.arpa"]).Words.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_variant_mark_in_a_transcript_chooses_the_pronunciation()
    {
        Say("v/a.wav", "1st");
        Folder.Write("v/a.txt", "[noise] tone(2).");
        Folder.Write("v.dict", "tone 1st\ntone(2) Işık\n");
        Assert.EndsWith(" Işık\n", Succeeding("align @model.asr @v --lexicon @v.dict --phones"));
    }

    [Theory]
    [InlineData("naïve 1st", "UTF-8")]
    [InlineData("sing NG", "'NG', which the model lacks")]
    [InlineData("one way\t1st 1st", "several words")]
    public void A_line_of_a_lexicon_that_nothing_uses_cannot_stop_the_run(string line, string cause)
    {
        Say("a.wav", "1st");
        Folder.Write("v.dict", Encoding.Latin1.GetBytes($"go\t1st\n{line}\nstressed\t1st1\n"));
        Folder.Write("g.gram", "#JSGF V1.0;\ngrammar g;\npublic <a> = stressed;\n");
        ToolRun run = Run("decode @model.asr @a.wav --lexicon @v.dict --grammar @g.gram");
        Assert.Equal("a stressed\n", run.Output);
        Assert.Matches($"warning: .*v.dict:2: .*{cause}", run.Error);
    }

    [Fact]
    public void A_word_that_is_needed_gets_the_fault_of_its_line()
    {
        Folder.Write("v.dict", "go 1st\nsing NG\n");
        Folder.Write("g.gram", "#JSGF V1.0;\ngrammar g;\npublic <a> = sing;\n");
        Assert.Matches(
            "error: .*v.dict:2: 'sing' has the phone", Run("decode @model.asr @k --lexicon @v.dict --grammar @g.gram").Error);
    }

    [Theory]
    [InlineData("ISO8859-1", "für", new byte[] { 0x66, 0xFC, 0x72 })]
    [InlineData("ISO8859-5", "да", new byte[] { 0xD4, 0xD0 })]
    [InlineData("Cp1252", "œ", new byte[] { 0x9C })]
    [InlineData("UTF-8", "é", new byte[] { 0xC3, 0xA9 })]
    public void A_grammar_is_read_in_the_encoding_that_it_declares(string encoding, string word, byte[] bytes)
    {
        Folder.Write("g.gram",
            [.. Encoding.ASCII.GetBytes($"#JSGF V1.0 {encoding} de;\ngrammar g;\npublic <a> = "), .. bytes, .. ";"u8]);
        Assert.Equal([word], SpeechGrammar.Load(Folder["g.gram"]).Words);
    }

    [Theory]
    [InlineData("<s>", "</s>")]
    [InlineData("!ENTER", "!EXIT")]
    public void ARPA_files_may_have_HTKs_ends_and_no_break_spaces_in_words(string start, string end)
    {
        Folder.Write("lm", $"\\data\\\nngram 1=3\n\\1-grams:\n-99\t{start}\n-0.5\t{end}\n-0.5\t10\u00A0000\t-0.2\n\\end\\\n");
        Assert.Equal(["10\u00A0000"], SpeechGrammar.Load(Folder["lm"]).Words);
    }

    private double Rate(string files) =>
        JsonDocument.Parse(Succeeding($"score {files} --json")).RootElement.GetProperty("wer").GetDouble();
}
