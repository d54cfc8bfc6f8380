using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Features.Detection;

/// <summary>A recording or a stretch of one, without its muted samples: all that the front end and the methods see.</summary>
internal sealed record Excerpt(Waveform Audio, Timeline Times)
{
    /// <summary>Whether it is an ordinary recording, which needed no cut.</summary>
    public bool IsWhole { get; init; }

    /// <summary>Whether it is a part of a recording that only a change of noise kept from being whole.</summary>
    public bool IsOfShort { get; init; }

    /// <summary>Whether it is a part of a pause in which nothing rises above the background.</summary>
    public bool IsSteady { get; init; }

    /// <summary>Whether it begins at a change of noise.</summary>
    public bool HasNewNoise { get; init; }

    /// <summary>Whether any samples were left out.</summary>
    public bool HasMuted { get; private init; }

    /// <summary>The sample of the recording at which the stretch ends, even if its last ones are muted.</summary>
    public long End { get; private init; }

    /// <summary>The samples that are not muted, of a stretch that begins at sample <paramref name="start"/>.</summary>
    public static Excerpt Unmuted(Waveform audio, long start = 0) =>
        Without(Muting.Find(audio.Samples, BandLevels.Of(audio.Samples.Span, audio.Rate)), audio, start);

    public static Excerpt Without(List<Range> muted, Waveform audio, long start = 0)
    {
        Range[] kept = [.. muted.Select(run => run.End).Prepend(0).Zip([.. muted.Select(run => run.Start), ^0], (a, b) => a..b)];
        Excerpt Part(Range range) => new(
            audio with { Samples = audio.Samples[range] }, new([(start + range.Start.Value, audio.Samples[range].Length)]));
        Excerpt[] parts = [.. kept.Select(Part).Where(part => !part.Audio.Samples.IsEmpty).DefaultIfEmpty(Part(0..0))];
        return Join(parts) with { End = start + audio.Samples.Length, HasMuted = muted.Count > 0 };
    }

    private static Excerpt Join(Excerpt[] excerpts)
    {
        if (excerpts is [var only])
        {
            return only;
        }

        List<float> samples = [];
        foreach (Excerpt excerpt in excerpts)
        {
            samples.AddRange(excerpt.Audio.Samples.Span);
        }

        return new(new(samples.ToArray(), excerpts[0].Audio.Rate), Timeline.Join(excerpts.Select(each => each.Times)));
    }
}
