using AsrEngine.Data.Features.Detection;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Recordings;

/// <summary>Takes paths from the frames of excerpts to those of their recording.</summary>
internal static class Retiming
{
    /// <summary>How many frames later a frame of an excerpt lies in the recording.</summary>
    public static int DelayOf(int frame, Timeline times, int stepSamples) =>
        (int)((times.Delay((long)frame * stepSamples + stepSamples / 2) + stepSamples / 2) / stepSamples);

    /// <summary>A word moves as a whole, to where its middle lies, so none is drawn out over muted samples.</summary>
    public static Hypothesis InRecording(this Hypothesis path, Timeline? times, int stepSamples)
    {
        if (times is null or { Parts: [(0, _)] })
        {
            return path;
        }

        int Delay(int frame) => DelayOf(frame, times, stepSamples);
        WordSegment Moved(WordSegment word)
        {
            int delay = Delay(word.FirstFrame + word.FrameCount / 2);
            return word with
            {
                FirstFrame = word.FirstFrame + delay,
                Units = [.. word.Units.Select(unit => unit with { FirstFrame = unit.FirstFrame + delay })],
            };
        }

        return path with
        {
            Segments = [.. path.Segments.Select(Moved)],
            Rejected = [.. path.Rejected.Select(Moved)],
            Lattice = path.Lattice is { } old
                ? new([.. old.Frames.Select(t => t + Delay(t))], old.Arcs, old.LanguageWeight, old.WordPenalty)
                : null,
            Alignment = null,
        };
    }

    /// <summary>One path through a recording, from those through its stretches.</summary>
    public static Hypothesis Join(IReadOnlyList<Hypothesis> paths) =>
        new([.. paths.SelectMany(path => path.Segments)], paths.Sum(path => path.LogLikelihood), IsComplete: true)
        {
            Rejected = [.. paths.SelectMany(path => path.Rejected)],
            Lattice = Join([.. paths.Where(path => path.Lattice is not null).Select(WithoutRejected)]),
        };

    private static Lattice? Join(IReadOnlyList<Lattice> lattices)
    {
        List<int> frames = [0];
        List<LatticeArc> arcs = [];
        foreach (Lattice lattice in lattices)
        {
            int first = frames.Count;
            arcs.Add(new(first - 1, first, Word: null, IsFiller: true, 0, 0));
            arcs.AddRange(lattice.Arcs.Select(arc => arc with { From = first + arc.From, To = first + arc.To }));
            frames.AddRange(lattice.Frames);
        }

        return lattices is [var any, ..] ? new(frames, arcs, any.LanguageWeight, any.WordPenalty) : null;
    }

    // Where a word was rejected, its competitors are noise too. They keep their scores, so the best path stays the best.
    private static Lattice WithoutRejected(Hypothesis path)
    {
        Lattice lattice = path.Lattice!;
        IReadOnlyList<WordSegment> kept = path.Words;
        LatticeArc Judged(LatticeArc arc)
        {
            int Overlap(WordSegment word) =>
                Math.Min(word.FirstFrame + word.FrameCount, lattice.Frames[arc.To])
                - Math.Max(word.FirstFrame, lattice.Frames[arc.From]);
            bool isNoise = path.Rejected.Select(Overlap).Append(0).Max() > kept.Select(Overlap).Append(0).Max();
            return arc.IsFiller || (kept.Count > 0 && !isNoise)
                ? arc
                : arc with { IsFiller = true, Acoustic = arc.Acoustic - lattice.WordPenalty };
        }

        return new(lattice.Frames, [.. lattice.Arcs.Select(Judged)], lattice.LanguageWeight, lattice.WordPenalty);
    }
}
