using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Training.Networks;

/// <summary>
/// A file from which a network's training goes on after a stop: a magic number, the fingerprint, the step, the weights and the
/// optimizers' memories, and a hash of all those.
/// </summary>
/// <param name="path">The file.</param>
/// <param name="fingerprint">A hash of all that decides the training. A file with another is of no use.</param>
internal sealed class Checkpoint(string path, byte[] fingerprint)
{
    private long _savedAt = Stopwatch.GetTimestamp();

    public TimeSpan Interval { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>For messages.</summary>
    public string Whereabouts => File.Exists(path) ? $"The last good checkpoint is {path}. " : "";

    private static ReadOnlySpan<byte> Magic => "ASRCHECK"u8;

    /// <summary>Refuses a path that holds something else, which saving would destroy.</summary>
    public static void Claim(string path)
    {
        Span<byte> start = stackalloc byte[Magic.Length];
        using Stream? file = Path.Exists(path) ? InputFile.OpenToLook(path) : null;
        if (file is not null && !start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)].SequenceEqual(Magic))
        {
            throw new InputException(path, "is where training keeps its checkpoint, but holds something else. Move it away.");
        }
    }

    /// <summary>Fills the state from the file, and returns the steps done: 0 if there is no file for this training.</summary>
    public int Restore(FrameMatrix[] state, ILogger logger)
    {
        AtomicFile.RemoveLeftovers(path);
        if (!File.Exists(path))
        {
            return 0;
        }

        ReadOnlySpan<byte> bytes = File.ReadAllBytes(path), head = [.. Magic, .. fingerprint];
        if (bytes.Length != Encode(0, state).Length || !bytes.StartsWith(head)
            || !bytes.EndsWith(SHA256.HashData(bytes[..^SHA256.HashSizeInBytes])))
        {
            logger.LogInformation("{Path} is from other speech or settings, or is damaged. The network starts afresh.", path);
            return 0;
        }

        int step = MemoryMarshal.Read<int>(bytes[head.Length..]);
        bytes = bytes[(head.Length + sizeof(int))..];
        foreach (FrameMatrix part in state)
        {
            Span<byte> target = MemoryMarshal.AsBytes(part.Values);
            bytes[..target.Length].CopyTo(target);
            bytes = bytes[target.Length..];
        }

        logger.LogInformation("The network goes on from step {Step}, in {Path}.", step, path);
        return step;
    }

    public void SaveIfDue(int step, FrameMatrix[] state, bool isLast)
    {
        if (isLast || Stopwatch.GetElapsedTime(_savedAt) >= Interval)
        {
            AtomicFile.Write(path, file => file.Write(Encode(step, state)));
            _savedAt = Stopwatch.GetTimestamp();
        }
    }

    private byte[] Encode(int step, FrameMatrix[] state)
    {
        using MemoryStream bytes = new();
        bytes.Write([.. Magic, .. fingerprint, .. BitConverter.GetBytes(step)]);
        Array.ForEach(state, part => bytes.Write(MemoryMarshal.AsBytes(part.Values)));
        bytes.Write(SHA256.HashData(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));
        return bytes.ToArray();
    }
}
