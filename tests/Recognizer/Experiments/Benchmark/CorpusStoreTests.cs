using System.Formats.Tar;
using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using AsrEngine.Data;
using AsrEngine.Experiments.Benchmark;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Recognizer.Tests.Experiments.Benchmark;

public sealed class CorpusStoreTests : IDisposable
{
    // From: printf one > wav/a.txt; sha256sum wav/a.txt | sha256sum
    private const string Digest = "e46bede26429c349bdb40c75b4c56a2fc6d47eca37a4d01a3dc3aa83238f580e";

    private readonly TempFolder _folder = new();
    private readonly TcpListener _server = new(IPAddress.Loopback, 0);
    private readonly CorpusSource _source;

    public CorpusStoreTests()
    {
        _server.Start();
        _source = new("tiny", new($"http://{_server.LocalEndpoint}/tiny.tar.gz"), "data/", ["wav"], Digest);
    }

    [Fact]
    public async Task A_corpus_is_downloaded_checked_and_then_found_in_the_cache()
    {
        Task served = Serve(Archive(
            ("top/data/wav/a.txt", "one"), ("top/README", "not wanted"), ("top/data/wav/../../../b.txt", "astray")));

        StoredCorpus downloaded = Store().Get(_source)[0];
        await served;
        _server.Stop();

        Assert.Equal([_folder["cache/tiny/wav/a.txt"]], Directory.GetFiles(_folder.Root, "*", SearchOption.AllDirectories));
        Assert.Equal(downloaded, Store().Get(_source)[0]);
    }

    [Fact]
    public async Task Files_beside_those_that_are_used_are_neither_kept_nor_checked()
    {
        CorpusSource oneFile = _source with { Parts = ["wav/a.txt"] };
        Task served = Serve(Archive(("top/data/wav/a.txt", "one"), ("top/data/wav/a.txt253239", "a stray copy")));
        _folder.Write("clone/tiny/wav/a.txt", "one");
        _folder.Write("clone/tiny/wav/notes.txt", "more");

        StoredCorpus downloaded = Store().Get(oneFile)[0];
        await served;

        Assert.Equal([_folder["cache/tiny/wav/a.txt"]], Directory.GetFiles(downloaded.Folder, "*", SearchOption.AllDirectories));
        Assert.Equal(Digest, Store("clone").Get(oneFile)[0].Digest);
    }

    [Fact]
    public void The_given_places_come_first_and_in_order()
    {
        Array.ForEach(["second", "third", "cache"], place => _folder.Write($"{place}/tiny/wav/a.txt", "one"));

        Assert.Equal(_folder["second/tiny"], Store("first", "second", "third").Get(_source)[0].Folder);
    }

    [Theory]
    [InlineData("changed", "SHA-256")]
    [InlineData("not found", "404")]
    [InlineData("not an archive", "tiny could not be downloaded")]
    [InlineData("cut short", "tiny could not be downloaded")]
    [InlineData("stalls", "stopped answering")]
    [InlineData("silent", "stopped answering")]
    [InlineData("unreachable", "refused")]
    public void A_failed_download_leaves_no_corpus_and_says_how_to_do_it_by_hand(string fault, string reason)
    {
        byte[] archive = Archive(("top/data/wav/a.txt", fault == "changed" ? "two" : "one"));
        _ = fault switch
        {
            "changed" => Serve(archive),
            "not found" => Serve([], status: 404),
            "not an archive" => Serve("<html>"u8.ToArray()),
            "cut short" => Serve(archive, withheld: 40),
            "stalls" => Serve(archive, withheld: 40, hangUp: false),
            _ => Task.CompletedTask,
        };
        if (fault == "unreachable")
        {
            _server.Stop();
        }

        CorpusStore store = new([], _folder["cache"], NullLogger.Instance)
        {
            Patience = TimeSpan.FromSeconds(reason == "stopped answering" ? 0.5 : 60),
        };
        string message = Assert.Throws<AsrException>(() => store.Get(_source)).Message;

        Assert.All([reason, _source.Archive.ToString(), "DIR/tiny/ holds wav", "--corpora"],
            part => Assert.Contains(part, message));
        Assert.Equal(
            fault is "cut short" or "stalls" ? [_folder["cache/tiny.part"]] : [],
            Directory.GetFileSystemEntries(_folder["cache"]));
    }

    [Theory]
    [InlineData("sends the rest")]
    [InlineData("knows no ranges")]
    [InlineData("has another archive by now")]
    public async Task A_download_that_broke_off_is_resumed(string server)
    {
        byte[] archive = Archive(("top/data/wav/a.txt", "one"));
        _ = Serve(archive, withheld: 40);
        Assert.Contains("again to resume", Assert.Throws<AsrException>(() => Store().Get(_source)).Message);
        async Task<string> ServeAgain()
        {
            string request = await (server switch
            {
                "sends the rest" => Serve(archive[^40..], status: 206),
                "knows no ranges" => Serve(archive),
                _ => Serve([], status: 416),
            });
            await (server == "has another archive by now" ? Serve(archive) : Task.CompletedTask);
            return request;
        }

        if (server == "has another archive by now")
        {
            File.WriteAllBytes(_folder["cache/tiny.part"], new byte[archive.Length - 40]);
        }

        Task<string> served = ServeAgain();
        Assert.Equal(Digest, Store().Get(_source)[0].Digest);

        Assert.Contains($"Range: bytes={archive.Length - 40}-", await served);
        Assert.Equal([_folder["cache/tiny"]], Directory.GetFileSystemEntries(_folder["cache"]));
    }

    [Theory]
    [InlineData("wav/a.txt")]
    [InlineData("./wav/a.txt")]
    [InlineData("top/wav/a.txt")]
    public void A_zip_is_checked_by_its_publishers_checksum_and_its_megabytes_are_counted(string name)
    {
        using MemoryStream bytes = new();
        using (ZipArchive zip = new(bytes, ZipArchiveMode.Create))
        {
            foreach (string entry in new[] { name, "__MACOSX/top/wav/._a.txt", "top/wav/.DS_Store", "top/wav/../../b.txt" })
            {
                using Stream file = zip.CreateEntry(entry, CompressionLevel.NoCompression).Open();
                file.Write(new byte[600_000]);
            }
        }

        CorpusSource source = new("sub/tiny", new($"http://{_server.LocalEndpoint}/tiny.zip"), "", ["wav"], Sha256: null);
        Steps steps = [];
        CorpusStore store = new([], _folder["cache"], NullLogger.Instance) { Progress = steps };
        _ = Serve(bytes.ToArray());
        Assert.Contains("SHA-256", Assert.Throws<AsrException>(() => store.Get(source with { ArchiveSha256 = Digest })).Message);
        _ = Serve(bytes.ToArray());

        store.Get(source with { ArchiveSha256 = Convert.ToHexStringLower(SHA256.HashData(bytes.ToArray())) });

        Assert.Equal([_folder["cache/sub/tiny/wav/a.txt"]], Directory.GetFiles(_folder.Root, "*", SearchOption.AllDirectories));
        Assert.Equal([0, 1, 2], steps.Where(step => step.Total == 3).Select(step => step.Done).Distinct());
    }

    [Fact]
    public void The_pinned_digests_are_those_of_the_published_corpora()
    {
        // Assert.All would turn a skip inside it into a failure.
        string corpora = Outside.Corpora();

        Assert.All([CorpusSource.Fsdd, CorpusSource.An4, CorpusSource.Noises], source =>
            Assert.Equal(source.Sha256, source.Digest(Path.Combine(corpora, source.Name))));
    }

    public void Dispose()
    {
        _server.Dispose();
        _folder.Dispose();
    }

    private static byte[] Archive(params (string Name, string Text)[] files)
    {
        MemoryStream bytes = new();
        using (TarWriter writer = new(new GZipStream(bytes, CompressionLevel.Fastest)))
        {
            writer.WriteEntry(new PaxGlobalExtendedAttributesTarEntry([new("comment", "as git archive writes")]));
            Array.ForEach(files, file => writer.WriteEntry(
                new PaxTarEntry(TarEntryType.RegularFile, file.Name)
                {
                    DataStream = new MemoryStream(Encoding.UTF8.GetBytes(file.Text)),
                }));
        }

        return bytes.ToArray();
    }

    private CorpusStore Store(params string[] places) =>
        new([.. places.Select(place => _folder[place])], _folder["cache"], NullLogger.Instance);

    private Task<string> Serve(byte[] body, int status = 200, int withheld = 0, bool hangUp = true) => Task.Run(async () =>
    {
        using TcpClient client = await _server.AcceptTcpClientAsync();
        using StreamReader request = new(client.GetStream());
        string asked = "";
        while (await request.ReadLineAsync() is { Length: > 0 } line)
        {
            asked += line;
        }

        byte[] header = Encoding.ASCII.GetBytes($"HTTP/1.1 {status} -\r\nContent-Length: {body.Length}\r\n\r\n");
        await client.GetStream().WriteAsync((byte[])[.. header, .. body[..^withheld]]);
        if (!hangUp)
        {
            await request.ReadToEndAsync();
        }

        return asked;
    });

    private sealed class Steps : List<WorkProgress>, IProgress<WorkProgress>
    {
        public void Report(WorkProgress value) => Add(value);
    }
}
