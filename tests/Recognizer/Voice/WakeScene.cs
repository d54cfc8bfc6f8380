using AsrEngine.Data.Corpora;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Voice;

/// <summary>A string of digits whose first two are the wake word, and whose others, with no pause, are the command.</summary>
internal static class WakeScene
{
    public const string Jsgf =
        "public <code> = (zero | one | two | three | four | five | six | seven | eight | nine)+ {digits} {note=<b>};";

    public static Utterance Said { get; } = Speech.First(each => each.Words.Count == 5 && each.Words.Distinct().Count() == 5);

    public static string Wake => string.Join(' ', Said.Words.Take(2));

    public static string Command => string.Join(' ', Said.Words.Skip(2));

    /// <summary>Strings that lack the wake word.</summary>
    public static Utterance[] Others { get; } =
        [.. Speech.Where(each => each.Words.Count > 2 && !each.Words.Contains(Said.Words[0])).Take(4)];

    /// <summary>The times of its words.</summary>
    public static IReadOnlyList<RecognizedWord> Words { get; } =
        new SpeechRecognizer(Model()).Align(Said.Audio(), Said.Text()).Words;
}
