namespace AsrEngine.Data.Files;

/// <summary>
/// Writes a folder's files whole or not at all. They are made in a hidden folder and then moved into place, which takes only
/// renames. Other files in the folder stay.
/// </summary>
internal static class AtomicFolder
{
    /// <param name="folder">Where the files belong.</param>
    /// <param name="write">Makes them in the folder that it is given.</param>
    /// <param name="outdated">Files of an earlier run that go even if none takes their place, named from the folder.</param>
    public static void Write(string folder, Action<string> write, IEnumerable<string>? outdated = null) =>
        AtomicFile.Attempt(folder, () =>
        {
            string target = RealPath.Of(folder), near = target;
            while (!Directory.Exists(near))
            {
                near = Path.GetDirectoryName(near)!;
            }

            string work = Path.Combine(near, $".{Guid.NewGuid():N}.tmp");
            string made = Path.Combine(work, "new"), aside = Path.Combine(work, "old");
            bool isDone = false;
            Directory.CreateDirectory(made);
            try
            {
                write(made);
                Replace(target, made, aside, outdated ?? []);
                isDone = true;
            }
            finally
            {
                // Old files that could not be put back are not thrown away.
                bool holdsOld = !isDone && Directory.Exists(aside) && Directory.EnumerateFiles(aside).Any();
                Directory.Delete(holdsOld ? made : work, recursive: true);
            }
        });

    private static void Replace(string folder, string made, string aside, IEnumerable<string> outdated)
    {
        // The lists at the top leave first and arrive last, so that none names files of two runs even if the power fails.
        string[] names =
        [
            .. Directory.EnumerateFiles(made, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(made, file))
                .OrderBy(name => Path.GetExtension(name) != ".scp")
                .ThenBy(name => name.Count(Path.DirectorySeparatorChar.Equals)),
        ];
        string Real(string name) => RealPath.Of(Path.Combine(folder, name));
        string[] replaced = [.. names.Concat(outdated).Select(Real).Distinct().Where(File.Exists)];
        Array.ForEach(replaced, OutputGuard.CheckIsNoInput);
        Array.ForEach(names, name => AtomicFile.CopyMode(Real(name), Path.Combine(made, name)));

        Stack<(string From, string To)> moves = [];
        void Move(string from, string to)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(to)!);
            File.Move(from, to);
            moves.Push((from, to));
        }

        try
        {
            foreach (var (i, old) in replaced.Where(old => !AtomicFile.IsWrittenInPlace(old)).Index())
            {
                Move(old, Path.Combine(aside, $"{i}"));
            }

            foreach (string name in Enumerable.Reverse(names))
            {
                if (AtomicFile.IsWrittenInPlace(Real(name)))
                {
                    AtomicFile.Write(Real(name), stream => stream.Write(File.ReadAllBytes(Path.Combine(made, name))));
                }
                else
                {
                    Move(Path.Combine(made, name), Real(name));
                }
            }
        }
        catch
        {
            moves.ToList().ForEach(move => File.Move(move.To, move.From));
            throw;
        }
    }
}
