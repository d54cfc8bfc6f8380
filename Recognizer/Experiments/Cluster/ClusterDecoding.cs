using System.Text.Json;
using System.Text.Json.Serialization;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Experiments.Cluster;

/// <summary>Decodes on a cluster. Speakers stay whole, so methods that pool them give the results of a local run.</summary>
internal static class ClusterDecoding
{
    private static readonly JsonSerializerOptions Format = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    /// <summary>The results in the order of the corpus.</summary>
    public static IReadOnlyList<Recognition> Recognize(
        SharedWork work, string name, Corpus corpus, Func<Corpus, IEnumerable<Recognition>> recognize)
    {
        IReadOnlyList<Utterance[]> groups = corpus.Groups(poolSpeakers: true);
        Utterance[][][] pieces = [.. groups.Chunk(Math.Max(1, (int)(groups.Count / Math.Sqrt(corpus.Count + 1))))];
        Step step = new(name, pieces.Length, (piece, writer) =>
            writer.Write(JsonSerializer.Serialize(recognize(new(corpus.Name, pieces[piece].SelectMany(group => group))), Format)));
        work.Complete(step);
        return
        [
            .. work.Results(step)
                .SelectMany(piece => JsonSerializer.Deserialize<Recognition[]>(piece.ReadString(), Format)!)
                .OrderBy(result => result.Id, StringComparer.Ordinal),
        ];
    }
}
