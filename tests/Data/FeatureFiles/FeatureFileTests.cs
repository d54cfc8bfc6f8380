using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Tests.FeatureFiles;

public sealed class FeatureFileTests : IDisposable
{
    private static readonly FrameMatrix Frames = new Random(1).Frames(40, 6, deviation: 10);
    private static readonly HtkKind Mfcc = HtkKind.Parse("MFCC_0_D")!.Value;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.mfc", true)]
    [InlineData("a.npy", true)]
    [InlineData("a.ark", false)]
    [InlineData("a.txt", false)]
    [InlineData("folder", false)]
    public void What_is_written_comes_back_as_a_corpus(string name, bool isAlone)
    {
        new FeatureWriter(FeatureWriter.FormatFor(name), Mfcc, 0.01).Write(_folder[name], [("a", Frames)], isAlone);
        Assert.Equal(Frames.Values, Only(_folder[name]).Values);
    }

    [Fact]
    public void HTK_files_hold_c0_last()
    {
        new FeatureWriter(FeatureFormat.Htk, Mfcc, 0.01)
            .Write(_folder["a"], [("a", new(6, [0, 1, 2, 10, 11, 12]))], single: true);
        Assert.Equal([1, 2, 0, 11, 12, 10], HtkFeatures.Read(_folder["a"]).Frames.Values.ToArray());
    }

    [Theory]
    [InlineData("B-train-20-yweweler-0130.mfc")]
    [InlineData("B-train-20-yweweler-0130.ck.fea")]
    public void Our_files_are_HCopys_to_within_a_step_of_compression(string name)
    {
        HtkFeatures theirs = HtkFeatures.Read(Outside.SharedPath($"peers/htk/{name}"));
        HtkFeatures plain = HtkFeatures.Read(Outside.SharedPath("peers/htk/B-train-20-yweweler-0130.mfc"));
        AtomicFile.Write(_folder["ours"], (plain with { Kind = theirs.Kind }).Write);
        byte[] expected = File.ReadAllBytes(Outside.SharedPath($"peers/htk/{name}")), actual = File.ReadAllBytes(_folder["ours"]);

        Assert.Equal(expected.Length, actual.Length);
        Assert.Equal(expected[..HtkHeader.Bytes], actual[..HtkHeader.Bytes]);
        AssertClose(plain.Frames, theirs.Frames, 1e-3);
        AssertClose(theirs.Frames, HtkFeatures.Read(_folder["ours"]).Frames, theirs.Kind.Has('C') ? 2e-3 : 0);
    }

    [Fact]
    public void A_wrong_checksum_NaN_and_a_cut_are_each_named()
    {
        string Refusal(FrameMatrix frames, Func<byte[], byte[]> damage)
        {
            AtomicFile.Write(_folder["a"], new HtkFeatures(Mfcc.With('K'), 100_000, frames).Write);
            string path = _folder.Write("a", damage(File.ReadAllBytes(_folder["a"])));
            return Assert.Throws<InputException>(() => FeatureFile.Read(path)).Message;
        }

        Assert.Contains("checksum", Refusal(Frames, bytes => [.. bytes[..^3], (byte)~bytes[^3], .. bytes[^2..]]));
        Assert.Contains("NaN", Refusal(new(2, [1, float.NaN]), bytes => bytes));
        Assert.Contains("cut short", Refusal(Frames, bytes => bytes[..^50]));
    }

    [Theory]
    [InlineData("a.ark")]
    [InlineData("a.txt")]
    public void Kaldi_reads_our_archives_and_scripts(string name)
    {
        new FeatureWriter(FeatureWriter.FormatFor(name), Mfcc, 0.01)
            .Write(_folder[name], [("none", new(6)), ("é", Frames)], single: false);
        foreach (string source in (string[])[$"ark:{_folder[name]}", $"scp:{_folder["a.scp"]}"])
        {
            Peer.Run("copy-feats", source, $"ark:{_folder["copy.ark"]}");
            ArchiveEntry[] entries = [.. KaldiArchive.Read(_folder["copy.ark"])];
            Assert.Equal([("none", 0), ("é", 40)], entries.Select(entry => (entry.Key, entry.Frames.Count)));
            Assert.Equal(Frames.Values, entries[1].Frames.Values);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    public void We_expand_each_kind_of_compression_as_Kaldi_does(int method)
    {
        new FeatureWriter(FeatureFormat.Ark, Mfcc, 0.01).Write(_folder["a.ark"], [("a", Frames)], single: false);
        Peer.Run("copy-feats", "--compress", $"--compression-method={method}", $"ark:{_folder["a.ark"]}",
            $"ark:{_folder["small.ark"]}");
        Peer.Run("copy-feats", $"ark:{_folder["small.ark"]}", $"ark,t:{_folder["plain.ark"]}");
        AssertClose(Only(_folder["plain.ark"]), Only(_folder["small.ark"]), 1e-4);
    }

    [Fact]
    public void Scripts_choose_rows_and_columns_with_both_ends_included()
    {
        new FeatureWriter(FeatureFormat.Ark, Mfcc, 0.01).Write(_folder["a.ark"], [("a", Frames)], single: false);
        new FeatureWriter(FeatureFormat.Htk, Mfcc, 0.01).Write(_folder["a.mfc"], [("a", Frames)], single: true);

        Assert.Equal(
            [.. Frames[3][1..3], .. Frames[4][1..3]], Only(_folder.Write("feats.scp", "a a.ark:2[3:4,1:2]")).Values.ToArray());
        Assert.Equal(Frames.Rows(3, 2), Only(_folder.Write("htk.scp", "a.mfc=a.mfc[3,4]")).Values);
        Assert.Contains(
            "does not fit", Assert.Throws<InputException>(() => Only(_folder.Write("feats.scp", "a a.ark:2[50:60]"))).Message);
    }

    [Fact]
    public void The_npy_header_is_what_NumPy_specifies()
    {
        AtomicFile.Write(_folder["a.npy"], stream => NpyFile.Write(stream, new(2, [1, 2, 3, 4, 5, 6])));
        const string Script = "import ast, struct, sys; b = open(sys.argv[1], 'rb').read(); n = struct.unpack('<H', b[8:10])[0]; "
            + "print(b[:8], (10 + n) % 64, ast.literal_eval(b[10:10 + n].decode()), struct.unpack('<6f', b[10 + n:]))";
        Assert.Equal(
            @"b'\x93NUMPY\x01\x00' 0 {'descr': '<f4', 'fortran_order': False, 'shape': (3, 2)} (1.0, 2.0, 3.0, 4.0, 5.0, 6.0)",
            Peer.Run("python3", "-c", Script, _folder["a.npy"]).Trim());
    }

    [Fact]
    public void Deltas_in_ready_made_features_are_noticed()
    {
        static (int, int) Layout(FrameMatrix frames) =>
            (ReadyMadeFeatures.FrontEndFor(frames).Statics, ReadyMadeFeatures.FrontEndFor(frames).DeltaOrder);
        Assert.Equal((6, 2), Layout(Frames));
        Assert.Equal((6, 1), Layout(FeatureExtractor.AddDeltas(Frames, new() { DeltaOrder = 1 })));
        Assert.Equal((6, 2), Layout(FeatureExtractor.AddDeltas(Frames, new())));
    }

    private static FrameMatrix Only(string path) => ((FeatureSource)Assert.Single(CorpusReader.Read(path)).Source).Read();

    private static void AssertClose(FrameMatrix expected, FrameMatrix actual, double tolerance)
    {
        Assert.Equal((expected.Count, expected.Width), (actual.Count, actual.Width));
        Assert.InRange(
            expected.Values.ToArray().Zip(actual.Values.ToArray()).Max(pair => Math.Abs(pair.First - pair.Second)), 0, tolerance);
    }
}
