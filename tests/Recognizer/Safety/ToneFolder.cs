using AsrEngine.Data.Audio;
using AsrEngine.Recognizer.Tests.Formats;

namespace AsrEngine.Recognizer.Tests.Safety;

/// <summary>A folder with a model of the tone words, and a Kaldi-style corpus "k" of them.</summary>
public abstract class ToneFolder : IDisposable
{
    private static readonly Lazy<byte[]> Trained = new(() =>
    {
        using TempFolder folder = new();
        ToneWords.Write(folder, "k");
        return File.ReadAllBytes(ToneWords.Train(folder["k"], folder["model.asr"], "--method", "none"));
    });

    protected ToneFolder()
    {
        Folder.Write("model.asr", Trained.Value);
        Said = ToneWords.Write(Folder, "k", count: 3);
    }

    protected TempFolder Folder { get; } = new();

    protected string Said { get; }

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Splits a command at its spaces. A word that starts with @ is a path in the folder.</summary>
    protected string[] Arguments(string command) =>
        [.. command.Split(' ').Select(word => word is ['@', .. var path] ? Path.Combine(Folder.Root, path) : word)];

    protected string Succeeding(string command) => ToolRun.Succeeding(Arguments(command));

    protected void Say(string name, string words) => WavFile.Write(Folder[name], ToneWords.Say(words.Split(' '), seed: 1));

    /// <summary>Every file and its content.</summary>
    protected string[] Snapshot() =>
    [
        .. Directory.GetFiles(Folder.Root, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
            .Select(path => $"{path} {Convert.ToBase64String(File.ReadAllBytes(path))}"),
    ];

    private protected ToolRun Run(string command) => ToolRun.Of(Arguments(command));
}
