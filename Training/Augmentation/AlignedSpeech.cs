using System.Runtime.InteropServices;
using System.Security.Cryptography;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Networks;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Training.Augmentation;

/// <summary>A stretch of training speech at the level 1, and the class of each frame.</summary>
internal sealed record Excerpt(MelPowers Powers, int[] Classes);

/// <summary>Mel energies with the class of each frame, kept in the scratch file, from which excerpts are drawn.</summary>
internal sealed class AlignedSpeech
{
    private const double ShortestExcerpt = 1.5, LongestExcerpt = 4, LeastRise = 1.5;

    private readonly MelSpace _space;
    private readonly ScratchFile _scratch;
    private readonly Stored[] _utterances;
    private readonly long[] _ends;

    /// <exception cref="InputException">No utterance could be aligned.</exception>
    public AlignedSpeech(TrainingSet aligned, StateClasses classes, MelSpace space)
    {
        (_space, _scratch, Counts) = (space, aligned.Run.Scratch, new long[classes.Count]);
        _utterances = [.. aligned.Map(utterance => Keep(utterance, classes), "Aligning for the network").OfType<Stored>()];
        _ends = new long[_utterances.Length];
        for (int i = 0; i < _ends.Length; i++)
        {
            _ends[i] = Frames += _utterances[i].Classes.Length;
        }

        if (Counts[StateClasses.Silence] == Frames)
        {
            throw new InputException(aligned.Corpus.Name, "has no word that could be aligned. Check the transcripts.");
        }

        if (aligned.Corpus.Count - _utterances.Length is > 0 and int lost)
        {
            aligned.Run.Logger.LogInformation(
                "The network goes without {Count} utterances that do not align, or whose words are no louder than their pauses.",
                lost);
        }
    }

    public long Frames { get; }

    /// <summary>The frames of each class.</summary>
    public long[] Counts { get; }

    /// <summary>Every frame is about as likely to be drawn. A short utterance comes whole.</summary>
    public Excerpt Draw(SeededRandom random)
    {
        int index = Array.BinarySearch(_ends, (long)random.Uniform(0, Frames) + 1);
        Stored stored = _utterances[index < 0 ? ~index : index];
        int all = stored.Classes.Length, count = Math.Min(all, _space.Frames(random.Uniform(ShortestExcerpt, LongestExcerpt)));
        int first = Math.Clamp(random.Below(all) - count / 2, 0, all - count), bands = _space.Bands;
        MelPowers powers = _space.Powers(new FrameMatrix(bands, _scratch.Read(stored.Mel.Slice(first * bands, count * bands))));
        powers.Scale(1 / stored.Level);
        return new(powers, _scratch.Read(stored.Classes.Slice(first, count)));
    }

    public void AddTo(IncrementalHash fingerprint) => Array.ForEach(_utterances, stored => fingerprint.AppendData(stored.Hash));

    private Stored? Keep(TrainingUtterance utterance, StateClasses classes)
    {
        if (utterance is not { Alignment: { } alignment, Features.Mel: { } mel })
        {
            return null;
        }

        int[] likeliest = Array.ConvertAll(alignment.Likeliest(), each => classes.Of(each.State));
        MelPowers powers = _space.Powers(mel);
        double? LevelOf(Func<int, bool> counts) =>
            Enumerable.Range(0, mel.Count).Where(t => counts(likeliest[t])).ToArray() is [_, ..] frames
                ? _space.Level(powers.Pick(frames))
                : null;

        // Words that are no louder than their pauses were never recorded, and would teach that noise is speech.
        double? speech = LevelOf(each => each != StateClasses.Silence);
        double? background = LevelOf(each => each == StateClasses.Silence);
        if (speech < LeastRise * background)
        {
            return null;
        }

        // A recording with no words is a background, 20 dB below where speech would be.
        double level = speech ?? 100 * background!.Value;
        Array.ForEach(likeliest, each => Interlocked.Increment(ref Counts[each]));
        byte[] hash = SHA256.HashData([.. MemoryMarshal.AsBytes(mel.Values), .. MemoryMarshal.AsBytes(likeliest.AsSpan())]);
        return new(_scratch.Write<float>(mel.Values), _scratch.Write<int>(likeliest), level, hash);
    }

    private sealed record Stored(ScratchFile.Place<float> Mel, ScratchFile.Place<int> Classes, double Level, byte[] Hash);
}
