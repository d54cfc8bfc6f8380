using System.Text.Json;
using System.Text.Json.Serialization;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Experiments.Cluster;

/// <summary>Decodes on a cluster. Speakers stay whole, so methods that pool them give the results of a local run.</summary>
internal static class ClusterDecoding
{
    private static readonly JsonSerializerOptions Format =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    /// <summary>The results in the order of the corpus.</summary>
    /// <remarks>Lattices stay with the task, so <paramref name="recognize"/> must write any that are wanted.</remarks>
    public static IReadOnlyList<Recognition> Recognize(
        SharedWork work, Corpus corpus, Func<Corpus, IEnumerable<Recognition>> recognize)
    {
        IReadOnlyList<Utterance[]> groups = corpus.Groups(poolSpeakers: true);
        Utterance[][][] pieces = [.. groups.Chunk(Math.Max(1, (int)(groups.Count / Math.Sqrt(corpus.Count + 1))))];
        Step step = new("decoding", pieces.Length, (piece, writer) =>
        {
            IEnumerable<Parcel> parcels = recognize(new(corpus.Name, pieces[piece].SelectMany(group => group)))
                .Select(result => new Parcel(result, Light(result.Hypothesis)));
            writer.Write(JsonSerializer.Serialize(parcels, Format));
        });
        work.Complete(step);
        return
        [
            .. work.Results(step)
                .SelectMany(piece => JsonSerializer.Deserialize<Parcel[]>(piece.ReadString(), Format)!)
                .Select(parcel => parcel.Result with { Hypothesis = parcel.Hypothesis })
                .OrderBy(result => result.Id, StringComparer.Ordinal),
        ];
    }

    private static Hypothesis? Light(Hypothesis? best) => best is null ? null : best with { Lattice = null, Alignment = null };

    private sealed record Parcel(Recognition Result, Hypothesis? Hypothesis);
}
