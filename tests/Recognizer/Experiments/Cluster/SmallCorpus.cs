namespace AsrEngine.Recognizer.Tests.Experiments.Cluster;

/// <summary>
/// Some of the demo's sentences and a model trained on them here, in a folder whose name would trip a careless script.
/// </summary>
public sealed class SmallCorpus : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Lazy<string> _root;

    public SmallCorpus() => _root = new(Make);

    public string Sets => Path.Combine(_root.Value, "sets");

    public string Train => Path.Combine(Sets, "train-clean");

    public string Model => this["local.asr"];

    public string this[string name] => Path.Combine(_root.Value, name);

    public void Dispose() => _folder.Dispose();

    private string Make()
    {
        string root = _folder["it's \"100%a\" $HOME"], train = Path.Combine(root, "sets", "train-clean");
        ToolRun.Succeeding("corpus", "demo", "--sets", "train-clean", "test-clean", "-o", Path.Combine(root, "sets"));
        foreach (string list in (string[])["wav.scp", "text", "utt2spk"])
        {
            File.WriteAllLines(Path.Combine(train, list), File.ReadAllLines(Path.Combine(train, list))[..30]);
        }

        ToolRun.Succeeding("train", train, "--method", "cms", "-o", Path.Combine(root, "local.asr"));
        return root;
    }
}
