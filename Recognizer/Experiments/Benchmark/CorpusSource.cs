using System.Text;
using AsrEngine.Experiments.Caching;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>A public corpus, pinned to one commit.</summary>
/// <param name="Name">The name of its folder.</param>
/// <param name="Archive">The address of a .tar.gz that holds one top folder.</param>
/// <param name="Inside">The folder under that top folder that becomes ours, ending in a slash, or nothing.</param>
/// <param name="Parts">The files and folders that are used, with / in their paths. No others are kept or checked.</param>
/// <param name="Sha256">See <see cref="Digest"/>. The archive's own bytes can change, since it is made on demand.</param>
internal sealed record CorpusSource(string Name, Uri Archive, string Inside, IReadOnlyList<string> Parts, string Sha256)
{
    public static CorpusSource Fsdd { get; } = new(
        "fsdd",
        GitHub("Jakobovski/free-spoken-digit-dataset", "26eb9aaf76e81b692f806f9140c2d2777410d7a1"),
        "",
        ["recordings"],
        "04e1baae96c6a26e39c623f2b01d0182ddae627ba0ac02a3cdc17ba2af99fd9b");

    public static CorpusSource An4 { get; } = new(
        "an4",
        GitHub("cmusphinx/an4", "b567d132f43304e70a2b2eca6077f22255311812"),
        "",
        [
            "LICENSE", "wav", "etc/an4.dic",
            "etc/an4_train.fileids", "etc/an4_train.transcription", "etc/an4_test.fileids", "etc/an4_test.transcription",
        ],
        "451d7d7bef2b0727c5c264af28ab63026a5d96ab3c27987957914eb3ab46b534");

    public static CorpusSource Noises { get; } = new(
        "noise",
        GitHub("rafaelmardojai/blanket", "8b1c27aedde1d6ad8053ce5ad351a2924bcdb766"),
        "data/resources/sounds/",
        ["boat.ogg", "city.ogg", "coffee-shop.ogg", "rain.ogg", "storm.ogg", "train.ogg", "waves.ogg", "wind.ogg"],
        "17fa639f60ffe84a00b7e65231f0053d04aa2f6063dbb8406f4f9b5f2ac5b4cc");

    public bool IsIn(string folder) => Parts.All(part => Path.Exists(Path.Combine(folder, part)));

    public bool Uses(string path) => Parts.Any(part => $"{path}/".StartsWith($"{part}/", StringComparison.Ordinal));

    /// <summary>What `find PARTS -type f | LC_ALL=C sort | xargs sha256sum | sha256sum` prints in the folder.</summary>
    public string Digest(string folder)
    {
        IEnumerable<string> lines = Parts
            .Select(part => Path.Combine(folder, part))
            .SelectMany(path => Directory.Exists(path) ? Directory.GetFiles(path, "*", SearchOption.AllDirectories) : [path])
            .Select(path => Path.GetRelativePath(folder, path).Replace('\\', '/'))
            .Order(StringComparer.Ordinal)
            .Select(file => $"{Fingerprint.OfFile(Path.Combine(folder, file))}  {file}\n");
        return Fingerprint.OfBytes(Encoding.UTF8.GetBytes(string.Concat(lines)));
    }

    private static Uri GitHub(string repository, string commit) =>
        new($"https://github.com/{repository}/archive/{commit}.tar.gz");
}
