using AsrEngine.Data.Corpora;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Mixing;

/// <summary>Finds the noises and rooms that a user names, on the command line or in a recipe.</summary>
/// <param name="folder">Where relative paths start.</param>
/// <param name="logger">Where warnings about files go.</param>
internal sealed class NoiseFinder(string folder, ILogger logger)
{
    public const string Choices =
        $"an audio file, a folder of them, babble:SPEECH, events:FOLDER, or one of {GeneratedNoise.Choices}";

    public Noise[] Noises(string text) => text.Split(':', 2) switch
    {
        ["babble", var speech] => [Babble.Of("babble", CorpusReader.Read(PathOf(speech), new() { Logger = logger }))],
        ["events", var clips] => Events(PathOf(clips)),

        // In "--noise pink -o pink", the folder is not the noise.
        _ when !File.Exists(PathOf(text)) && GeneratedNoise.Find(text) is not null => [Noise.Generated(text)],
        _ => [.. FolderScan.Expand(PathOf(text), logger).Select(path => Noise.Parse(path))],
    };

    /// <summary>An impulse response, a folder of them, or a decay time in seconds.</summary>
    public Room[] Rooms(string text) => TextFile.Number(text) is not null
        ? [Room.Parse(text, folder)]
        : [.. FolderScan.Expand(PathOf(text), logger).Select(path => Room.Parse(path))];

    public Surroundings Surroundings(IEnumerable<string> noises, NoisePart part, IEnumerable<string> rooms) =>
        new([.. noises.SelectMany(Noises).Select(noise => noise with { Part = part })], [.. rooms.SelectMany(Rooms)]);

    private string PathOf(string text) => Path.Combine(folder, text);

    /// <summary>The clips of each folder are one noise, which has the folder's name.</summary>
    private Noise[] Events(string clips) => Directory.Exists(clips)
        ?
        [
            .. FolderScan.Expand(clips, logger).GroupBy(clip => Path.GetDirectoryName(Path.GetFullPath(clip)))
                .Select(kind => EventNoise.Of(Path.GetFileName(kind.Key)!, [.. kind])),
        ]
        : throw new InputException(clips, "no such folder. After events: comes a folder of clips, or of folders of clips.");
}
