using AsrEngine.Data;
using AsrEngine.Experiments.Caching;
using static System.FormattableString;

namespace AsrEngine.Experiments.Cluster;

/// <summary>A part of a command that can be cut into pieces. Every process that runs the command meets the same steps.</summary>
/// <param name="Name">Unique within the command, and fit to name a folder.</param>
/// <param name="Pieces">How many pieces.</param>
/// <param name="Make">Writes the result of one piece.</param>
internal sealed record Step(string Name, int Pieces, Action<int, BinaryWriter> Make)
{
    /// <summary>How many pieces a task makes at once.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Whether the last pieces are smaller than the first.</summary>
    public bool Tapers { get; init; }
}

/// <summary>
/// One command's work on a cluster. Each task reruns the very command that the user typed, finds the results of the earlier steps
/// in a shared folder, makes its pieces of the step at hand, and stops. So tasks need no protocol, and a rerun resumes.
/// </summary>
internal abstract class SharedWork(string folder) : IDisposable
{
    public string Folder => folder;

    /// <summary>Changes a folder, which makes NFS forget the files that it found missing there.</summary>
    public static void Refresh(string folder)
    {
        if (Directory.Exists(folder))
        {
            File.Create(Path.Combine(folder, Path.GetRandomFileName()), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
        }
    }

    /// <summary>Returns when every piece of the step is in the folder.</summary>
    /// <exception cref="TaskFinishedException">This process is a task, and has made its pieces.</exception>
    public abstract void Complete(Step step);

    /// <summary>The results of a completed step, in order of piece.</summary>
    public IEnumerable<BinaryReader> Results(Step step) => Enumerable.Range(0, step.Pieces).Select(piece =>
    {
        if (SealedFile.Open(PathOf(step, piece)) is { } sound)
        {
            return sound;
        }

        File.Delete(PathOf(step, piece));
        Complete(step);
        return SealedFile.Open(PathOf(step, piece))
            ?? throw new InputException(PathOf(step, piece), "was damaged twice. Check the shared file system.");
    });

    /// <summary>Frees the space of pieces that will not be read again.</summary>
    public void Discard(Step step)
    {
        foreach (string path in Enumerable.Range(0, step.Pieces).Select(piece => PathOf(step, piece)).Where(File.Exists))
        {
            File.Delete(path);
        }
    }

    /// <summary>Called once the command's results are safe. Until then the folder is kept, for a rerun.</summary>
    public virtual void CleanUp()
    {
    }

    public virtual void Dispose()
    {
    }

    /// <summary>A run of neighbours, since they tend to read the same input. Pieces that taper are dealt out in turn.</summary>
    protected static IEnumerable<int> PiecesOf(Step step, int task, int tasks) =>
        Enumerable.Range(0, step.Pieces)
            .Where(piece => (step.Tapers ? piece % tasks : (long)piece * tasks / step.Pieces) == task);

    protected string PathOf(Step step, int piece) => Path.Combine(folder, step.Name, Invariant($"piece-{piece}"));
}
