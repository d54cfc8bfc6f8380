using System.Text.Json;
using System.Text.Json.Serialization;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Experiments.Cluster;

/// <summary>Decodes on a cluster. Speakers stay whole, so methods that pool them give the results of a local run.</summary>
internal static partial class ClusterDecoding
{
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
                .Select(result => new Parcel(result, result.Hypothesis?.Segments));
            writer.Write(JsonSerializer.Serialize([.. parcels], ParcelFormat.Default.ParcelArray));
        });
        work.Complete(step);
        return
        [
            .. work.Results(step)
                .SelectMany(piece => JsonSerializer.Deserialize(piece.ReadString(), ParcelFormat.Default.ParcelArray)!)
                .Select(parcel => parcel.Unpack())
                .OrderBy(result => result.Id, StringComparer.Ordinal),
        ];
    }

    private sealed record Parcel(Recognition Result, IReadOnlyList<WordSegment>? Segments)
    {
        public Recognition Unpack() =>
            Result with { Hypothesis = Segments is null ? null : new(Segments, Result.LogLikelihood, Result.IsComplete) };
    }

    // Generated when compiling, since the native build cannot make a serializer as it runs.
    [JsonSourceGenerationOptions(NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
    [JsonSerializable(typeof(Parcel[]))]
    private sealed partial class ParcelFormat : JsonSerializerContext;
}
