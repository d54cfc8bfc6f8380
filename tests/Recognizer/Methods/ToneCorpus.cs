using AsrEngine.Data.Audio;
using AsrEngine.Recognizer.Tests.Formats;

namespace AsrEngine.Recognizer.Tests.Methods;

/// <summary>A corpus of <see cref="ToneWords"/>, a few recordings that hold no speech, and models trained on demand.</summary>
public sealed class ToneCorpus : IDisposable
{
    private readonly Dictionary<string, string> _models = [];

    public ToneCorpus()
    {
        Text = ToneWords.Write(Folder, "speech");
        WavFile.Write(Folder["odd/empty.wav"], new(default, ToneWords.Rate));
        WavFile.Write(Folder["odd/one-frame.wav"], new(new Random(1).Normals(210, 0.1), ToneWords.Rate));
        WavFile.Write(Folder["odd/zeros.wav"], new(new float[6000], ToneWords.Rate));
        WavFile.Write(Folder["odd/clipped.wav"], new(new Random(2).Normals(6000, 5), ToneWords.Rate));
    }

    public TempFolder Folder { get; } = new();

    public string Speech => Folder["speech"];

    public string Text { get; }

    public string Model(string chain) => _models.GetValueOrDefault(chain)
        ?? (_models[chain] = ToneWords.Train(Speech, Folder[$"{_models.Count}.model"], "--method", chain, "--states", "6"));

    public void Dispose() => Folder.Dispose();
}
