namespace AsrEngine.Data.Mixing;

/// <summary>The noises and rooms that a user gives for training to mix in.</summary>
internal sealed record Surroundings(IReadOnlyList<Noise> Noises, IReadOnlyList<Room> Rooms)
{
    public static Surroundings None { get; } = new([], []);

    public bool IsEmpty => Noises.Count + Rooms.Count == 0;

    public IEnumerable<string> Files =>
        Noises.SelectMany(noise => noise.Files).Concat(Rooms.Select(room => room.Path).OfType<string>());

    /// <summary>Reads them all now, so that a bad one stops the training and is not blamed on an utterance.</summary>
    public void Load(int rate)
    {
        foreach (Noise noise in Noises)
        {
            noise.AddTo(new float[rate], rate, level: 1, new(0));
        }

        foreach (Room room in Rooms)
        {
            room.Response(rate);
        }
    }
}
