using System.Numerics;
using System.Text;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Transcripts;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Recipes;

namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>
/// Cuts and corrupts a valid file of each format. Reading it must give a value or our own exception, with little allocated.
/// ASR_DAMAGE_ROUNDS sets a longer run.
/// </summary>
public sealed class DamagedFileTests : IDisposable
{
    private const long MostBytesAllocated = 100_000_000;

    private const string Mmf = """
        ~o <STREAMINFO> 1 2 <VECSIZE> 2<NULLD><MFCC_0><DIAGC> ~v "v" <VARIANCE> 2 1.5 2e0 ~t "t" <TRANSP> 3 0 1 0 0 0.5 0.5 0 0 0
        ~s "s" <NUMMIXES> 2 <MIXTURE> 1 0.5 <MEAN> 2 1 2 ~v "v" <MIXTURE> 2 0.5 <MEAN> 2 3 4 ~v "v" <GCONST> 4
        ~h "sil" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s "s" ~t "t" <ENDHMM>
        ~h "a" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s "s" ~t "t" <ENDHMM>
        """;

    private const string Config =
        "SOURCERATE = 1250\nTARGETRATE = 100000\nNUMCEPS = 1\nNUMCHANS = 9\nHIFREQ = 3000\nUSEPOWER = T\n#ASR: BEAM = 90\n";

    private static readonly Waveform Speech = ToneWords.Say(["1st"], seed: 1);
    private static readonly int Rounds = (int)(TextFile.Count(Environment.GetEnvironmentVariable("ASR_DAMAGE_ROUNDS")) ?? 120);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("sox", "a.wav")]
    [InlineData("sox", "a.wav", "-c", "3", "-b", "24")]
    [InlineData("sox", "a.wav", "-e", "float")]
    [InlineData("sox", "a.sph")]
    [InlineData("sox", "a.flac", "-c", "2")]
    [InlineData("sox", "a.ogg")]
    [InlineData("lame", "a.mp3", "-b", "64")]
    public Task Audio(string encoder, string name, params string[] settings)
    {
        WavFile.Write(_folder["source.wav"], Speech);
        Peer.Run(
            encoder, [.. encoder == "sox" ? ["-R"] : Array.Empty<string>(), _folder["source.wav"], .. settings, _folder[name]]);
        return Survives(_folder[name], path => AudioFile.Read(path), name == "a.ogg" ? SealOggPages : null);
    }

    [Theory]
    [InlineData("a.ogg", "libopus", "6")]
    [InlineData("a.webm", "libopus", "1")]
    [InlineData("a.webm", "libvorbis", "3")]
    public Task Packets_of_audio(string name, string codec, string channels)
    {
        WavFile.Write(_folder["source.wav"], Speech);
        Peer.Run("ffmpeg", "-i", _folder["source.wav"], "-c:a", codec, "-ac", channels, "-fflags", "bitexact", _folder[name]);
        return Survives(_folder[name], path => AudioFile.Read(path), name == "a.ogg" ? SealOggPages : null);
    }

    [Theory]
    [InlineData("a.mfc", "MFCC_0")]
    [InlineData("a.mfc", "MFCC_0_C")]
    [InlineData("a.npy", "USER")]
    [InlineData("a.ark", "USER")]
    [InlineData("a.txt", "USER")]
    public Task Features(string name, string kind)
    {
        new FeatureWriter(FeatureWriter.FormatFor(name), HtkKind.Parse(kind)!.Value, 0.01)
            .Write(_folder[name], [("a", new Random(1).Frames(5, 3))], single: true);
        return Survives(_folder[name], ReadCorpus);
    }

    [Fact]
    public Task Compressed_Kaldi_features() =>
        Survives(_folder.Write("a.ark", [.. "a \0BCM "u8, 0, 0, 0, 0, 0, 0, 128, 63, 3, 0, 0, 0, 2, 0, 0, 0, .. new byte[22]]),
            ReadCorpus);

    [Theory]
    [InlineData("list.csv", "title\nid;path;start;end;text\nx;a.wav;0;0,1;\"yes; no\"\ny;a.wav;0.1;;no\n")]
    [InlineData("list.scp", "a.wav\nb.mfc=a.mfc[0,2]\n")]
    [InlineData("list.fileids", "./a\n")]
    [InlineData("wav.scp", "r a.wav\n")]
    [InlineData("segments", "x r 0 0.1\ny r 0.2 -1\n")]
    [InlineData("utt2spk", "x ann\n")]
    [InlineData("feats.scp", "x a.ark:2[1:2,0:1]\n")]
    public Task Lists(string name, string text)
    {
        WavFile.Write(_folder["a.wav"], Speech);
        Array.ForEach(["a.mfc", "a.ark"], file =>
            new FeatureWriter(FeatureWriter.FormatFor(file), HtkKind.User, 0.01)
                .Write(_folder[file], [("a", new(3, 5))], single: true));
        _folder.Write("wav.scp", "r a.wav\n");
        return Survives(_folder.Write(name, text), path => ReadCorpus(Path.HasExtension(name) ? path : _folder.Root));
    }

    [Theory]
    [InlineData("a one { two / @ } é\nb\n")]
    [InlineData("one {two/{a / b;c}} @ (a)\n;; note\n(b -12)\n")]
    [InlineData("#!MLF!#\n\"*/a.rec\"\n0 100 \\'em -1.5 x\n100 200 \"\\303\\251\" -2 y\n///\n.\n\"*/b.lab\"\n.\n")]
    public Task Transcripts(string text) =>
        Survives(_folder.Write("text", text), path => ScoreSheet.Score(TranscriptFile.Read(path), TranscriptFile.Read(path)));

    [Fact]
    public Task Gzip() =>
        Survives(_folder.Write("a.gz", SavedForms.Gzip(Encoding.UTF8.GetBytes(Mmf))), path => TextFile.Read(path));

    [Fact]
    public Task Lexicon() =>
        Survives(_folder.Write("dict", "A(2) ey\n\\'em [em] 0.5 ah m sp\n<s> [] sil\n"), path => LexiconFile.Read(path));

    [Theory]
    [InlineData(
        "#JSGF V1.0;\ngrammar g;\n/* c */ public <a> = /2/ [one]* {tag} <b>+ | /1/ \"x y\";\n<b> = two <b> | (three | "
        + "<NULL>);\n")]
    [InlineData("VERSION=1.0\nN=3 L=2\nI=0 W=!NULL\nI=1 W=one\nI=2\nJ=0 S=0 E=1 l=-1.5\nJ=1 S=1 E=2 W=two\n")]
    [InlineData(
        "\\data\\\nngram 1=3\nngram 2=2\n\\1-grams:\n-1 <s> -0.5\n-1 </s>\n-1 one -0.3\n\\2-grams:\n-0.2 <s> one\n-0.1 one "
        + "</s>\n\\end\\\n")]
    public Task Grammars(string text) =>
        Survives(_folder.Write("grammar", text), path => GrammarFile.Read(path).LogProbability(["one", "two"]));

    [Fact]
    public Task Recipes() => Survives(
        _folder.Write(
            "a.toml", "title = \"\"\"x\"\"\"\ncorpus = \"demo\"\ntest = [\"test-*\"]\n[[system]]\nname = 'a'\nmethod = \"cms\"\n"
                + "gaussians = 2\n"),
        path => Recipe.Load(path));

    [Theory]
    [InlineData("mmf")]
    [InlineData("config")]
    [InlineData("list")]
    public Task HTK_systems(string damaged)
    {
        HtkSystem system = new([_folder.Write("mmf", Mmf)])
        {
            ConfigPath = _folder.Write("config", Config),
            HmmListPath = _folder.Write("list", "sil\nsil-a+sil a\na-a+sil a\n"),
            LexiconPath = _folder.Write("dict", "A a\n"),
        };
        return Survives(_folder[damaged], _ => new SpeechRecognizer(new(system.Read())).Recognize(Speech));
    }

    [Theory]
    [InlineData("none", "triphone")]
    [InlineData("cmvn:scope=running+lda+cmllr", "word")]
    [InlineData("vts+muse", "word")]
    public Task Models_even_with_their_checksum_made_right(string chain, string units)
    {
        ToneWords.Write(_folder, "data", count: 8);
        string config = _folder.Write("config", "TARGETKIND = MFCC_0_D\nTARGETRATE = 100000\nNUMCEPS = 1\n");
        string[] lexicon = units == "word" ? [] : ["--lexicon", _folder.Write("lexicon", "'em a\n1st b a\nIşık b\n")];
        string model = ToneWords.Train(
            _folder["data"], _folder["model"], ["--method", chain, "--config", config, "--states", "2", .. lexicon]);
        return Survives(model, path => new SpeechRecognizer(SpeechModel.Load(path)).Recognize(Speech), SealModel);
    }

    private static void ReadCorpus(string path)
    {
        foreach (UtteranceSource source in CorpusReader.Read(path).Select(utterance => utterance.Source))
        {
            using AudioStream? audio = (source as AudioSource)?.Open();
            Assert.NotNull((object?)audio?.ReadToEnd() ?? ((FeatureSource)source).Read());
        }
    }

    private static void SealModel(byte[] bytes)
    {
        if (bytes.Length >= 16)
        {
            BitConverter.TryWriteBytes(bytes.AsSpan(12), ~bytes.Skip(16).Aggregate(uint.MaxValue, BitOperations.Crc32C));
        }
    }

    /// <summary>Mends each page's checksum, so that the damage reaches the codec.</summary>
    private static void SealOggPages(byte[] bytes)
    {
        for (int start = 0, size; start + 27 <= bytes.Length; start += size)
        {
            size = 27 + bytes[start + 26] + bytes.Skip(start + 27).Take(bytes[start + 26]).Sum(length => length);
            Array.Clear(bytes, start + 22, 4);
            BitConverter.TryWriteBytes(bytes.AsSpan(start + 22), bytes.Skip(start).Take(size).Aggregate(0u, (crc, value) =>
                Enumerable.Range(0, 8).Aggregate(crc ^ (uint)value << 24, (bits, _) => bits << 1 ^ (bits >> 31) * 0x04C11DB7)));
        }
    }

    private static byte[] Damage(byte[] bytes, Random random)
    {
        // Headers are short and decide the most, so half the damage falls near the start.
        int at = random.Next(random.Next(2) == 0 ? Math.Min(bytes.Length, 160) : bytes.Length),
            end = Math.Min(bytes.Length, at + random.Next(1, 12));
        byte[][] extremes =
            [[255, 255, 255, 127], [127, 255, 255, 255], [255, 255, 255, 255], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 192, 127]];
        string[] tokens = ["2147483647", "99999999999999999999", "-1", "0", "1e308", "NaN", " ", "\n", "\"", "\\", "(", "{", "[",
            "<", "=", "/"];
        return random.Next(7) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[at..]],
            3 => [.. bytes[..at], .. random.GetItems(extremes, 1)[0], .. bytes.Skip(at + 4)],
            4 => [.. bytes[..at], .. Encoding.ASCII.GetBytes(random.GetItems(tokens, 1)[0]), .. bytes.Skip(at + 1)],
            _ => [.. bytes.Select((value, i) => i == at ? (byte)(value ^ 1 << random.Next(8)) : value)],
        };
    }

    private static async Task Survives(string path, Action<string> read, Action<byte[]>? seal = null)
    {
        byte[] valid = File.ReadAllBytes(path);
        read(path);
        int refused = 0, seed = 0;
        List<string> faults = [];
        void Round()
        {
            Random random = new(seed);
            byte[] damaged = Enumerable.Range(0, 1 + seed % 2).Aggregate(valid, (bytes, _) => Damage(bytes, random));
            seal?.Invoke(damaged);
            File.WriteAllBytes(path, damaged);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? failure = Record.Exception(() => read(path));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            refused += failure is AsrException ? 1 : 0;
            if (failure is not (null or AsrException) || allocated > MostBytesAllocated)
            {
                faults.Add($"seed {seed}, {allocated} bytes allocated: {failure}");
            }
        }

        // The wait only turns an endless loop into a failure with its seed.
        for (; seed < Rounds && faults.Count < 5; seed++)
        {
            Task round = Task.Run(Round);
            Assert.True(await Task.WhenAny(round, Task.Delay(TimeSpan.FromMinutes(1))) == round, $"seed {seed} never ends");
            await round;
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.NotEqual(0, refused);
    }
}
