using AsrEngine.Data.Features;

namespace AsrEngine.Training.Estimation;

/// <summary>An utterance's features, kept in a <see cref="ScratchFile"/>.</summary>
internal sealed class StoredFeatures(UtteranceFeatures features, ScratchFile scratch)
{
    private readonly string _id = features.Id;
    private readonly Frames _vectors = Keep(features.Vectors, scratch);
    private readonly Frames? _mel = features.Mel is null ? null : Keep(features.Mel, scratch);
    private readonly ScratchFile _scratch = scratch;

    /// <summary>A fresh copy.</summary>
    public UtteranceFeatures Read() => new(_id, Read(_vectors), _mel is { } mel ? Read(mel) : null);

    /// <summary>The vectors alone, in room that the reader gives back.</summary>
    public UtteranceFeatures Lend()
    {
        FrameMatrix vectors = new(_vectors.Width);
        int count = _vectors.Place.Length / vectors.Width;
        vectors.Borrow(count);
        _scratch.Read(_vectors.Place, vectors.Append(count));
        return new(_id, vectors);
    }

    private static Frames Keep(FrameMatrix frames, ScratchFile scratch) => new(frames.Width, scratch.Write<float>(frames.Values));

    private FrameMatrix Read(Frames frames) => new(frames.Width, _scratch.Read(frames.Place));

    private readonly record struct Frames(int Width, ScratchFile.Place<float> Place);
}
