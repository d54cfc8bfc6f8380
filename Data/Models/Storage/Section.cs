namespace AsrEngine.Data.Models.Storage;

/// <summary>A named part of a model file, with its own version. Only its owner knows what the bytes mean.</summary>
internal sealed record Section(int Version, ReadOnlyMemory<byte> Bytes);
