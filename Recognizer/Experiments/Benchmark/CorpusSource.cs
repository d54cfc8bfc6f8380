using System.Text;
using AsrEngine.Experiments.Caching;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>A public corpus, pinned to one version.</summary>
/// <param name="Name">The path of its folder among the corpora.</param>
/// <param name="Archive">The address of a .tar.gz or a .zip, which may hold everything in one top folder.</param>
/// <param name="Inside">The folder under that top folder that becomes ours, ending in a slash, or nothing.</param>
/// <param name="Parts">The files and folders that are used, with / in their paths. No others are kept or checked.</param>
/// <param name="Sha256">See <see cref="Digest"/>. Null if only the archive's is known.</param>
internal sealed record CorpusSource(string Name, Uri Archive, string Inside, IReadOnlyList<string> Parts, string? Sha256)
{
    private const string Everything = ".", TensorFlow = "https://storage.googleapis.com/download.tensorflow.org/data";

    private static readonly string[] Commands = ["down", "go", "left", "no", "right", "stop", "up", "yes"];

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

    public static CorpusSource CommandsTraining { get; } = new(
        "mini_speech_commands", new($"{TensorFlow}/mini_speech_commands.zip"), "", Commands, Sha256: null)
    {
        ArchiveSha256 = "49650f2341b26d886b46b3f4fb8fed59e30300b17550f1ee4a768b3106cf93a0",
    };

    public static CorpusSource CommandsTest { get; } = new(
        "speech_commands_test",
        new($"{TensorFlow}/speech_commands_test_set_v0.02.tar.gz"),
        "",
        Commands,
        "19f977605acf19c61e5320deff6826245f7979a27305ff81b616c1dfa8d86b0f")
    {
        ArchiveSha256 = "cc2a00c1147c2254e9be3fa0f779d8c17421dc349b86366567a8edfa9acd51df",
    };

    public static CorpusSource TrainClean5 { get; } =
        LibriSpeech("31", "train-clean-5", "19a6d97f5e6bc88159bfb5e278092066690cc1475c45865fc33bcd0a3efa851b");

    public static CorpusSource DevClean { get; } =
        LibriSpeech("12", "dev-clean", "19485024a21c367cdf6eb0ebb0047d5f17923cc279ef2b8a0955bedaabab99e5") with
        {
            ArchiveSha256 = "76f87d090650617fca0cac8f88b9416e0ebf80350acb97b343a85fa903728ab3",
        };

    public static CorpusSource TestClean { get; } =
        LibriSpeech("12", "test-clean", "dd827b38213a12619c413ad525f2c3f972da9cbb4c2b8918535d882a8f9a73d5") with
        {
            ArchiveSha256 = "39fde525e59672dc6d1551919b1478f724438a95aa55f874b576be21967e6c23",
        };

    public static CorpusSource Events { get; } = new(
        "esc10",
        GitHub("karolpiczak/ESC-10", "553c8f1743b9dba6b282e1323c3ca8fa76923448"),
        "",
        [
            "001 - Dog bark", "002 - Rain", "003 - Sea waves", "004 - Baby cry", "005 - Clock tick", "006 - Person sneeze",
            "007 - Helicopter", "008 - Chainsaw", "009 - Rooster", "010 - Fire crackling",
        ],
        "98dcfc5c90c324e1413fa1975dced99302ebae952bbdfa05a0381f4d07300269");

    public static CorpusSource Rooms { get; } = new(
        "rooms",
        GitHub("itsmusician/IR-Library", "07cbb6f8779a4a448d02355c355f0cef8916b78d"),
        "Rooms/Residential/",
        [Everything],
        "1b3484a0d910e38fc33ec7ce304fa529c5c65dda19df2c40a40558a5cc0fa4fa");

    public static CorpusSource English { get; } = new(
        "en-us",
        GitHub("cmusphinx/pocketsphinx", "a60982363101704eca342e7e0920754090cd49b1"),
        "model/en-us/",
        ["cmudict-en-us.dict", "en-us.lm.bin"],
        "a61bc90fd2a2c5ca8cc076116d75ecac17f7cd81eae14e1d3280c43abeed5393");

    /// <summary>Of an archive that its publisher keeps as a file. The bytes of one that is made on demand can change.</summary>
    public string? ArchiveSha256 { get; init; }

    /// <summary>What its folder holds, for messages.</summary>
    public string Contents => Parts is [Everything] ? "everything" : string.Join(", ", Parts);

    public bool IsIn(string folder) => Parts.All(part => Path.Exists(Path.Combine(folder, part)));

    /// <summary>Hidden files, such as .DS_Store, are never used.</summary>
    public bool Uses(string path) => !path.Split('/').Any(step => step is [] or ['.', ..])
        && Parts.Any(part => part == Everything || $"{path}/".StartsWith($"{part}/", StringComparison.Ordinal));

    /// <summary>The files that are used, in order, named from the folder.</summary>
    public IEnumerable<string> Files(string folder) => Parts
        .Select(part => Path.Combine(folder, part))
        .SelectMany(path => Directory.Exists(path) ? Directory.GetFiles(path, "*", SearchOption.AllDirectories) : [path])
        .Select(path => Path.GetRelativePath(folder, path).Replace('\\', '/'))
        .Where(Uses)
        .Order(StringComparer.Ordinal);

    /// <summary>What `sha256sum FILES | sha256sum` prints in the folder.</summary>
    public string Digest(string folder) => Fingerprint.OfBytes(Encoding.UTF8.GetBytes(
        string.Concat(Files(folder).Select(file => $"{Fingerprint.OfFile(Path.Combine(folder, file))}  {file}\n"))));

    private static Uri GitHub(string repository, string commit) =>
        new($"https://github.com/{repository}/archive/{commit}.tar.gz");

    private static CorpusSource LibriSpeech(string resource, string part, string sha256) => new(
        $"LibriSpeech/{part}",
        new($"https://www.openslr.org/resources/{resource}/{part}.tar.gz"),
        $"{part}/",
        [Everything],
        sha256);
}
