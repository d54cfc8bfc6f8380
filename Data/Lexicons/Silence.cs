namespace AsrEngine.Data.Lexicons;

/// <summary>How dictionaries and transcripts spell silence and noise.</summary>
internal static class Silence
{
    /// <summary>The name of the silence unit in models trained here.</summary>
    public const string Unit = "sil";

    /// <summary>The name of the short pause in models trained here.</summary>
    public const string PauseUnit = "sp";

    public static bool IsPhone(string phone) => phone is Unit or PauseUnit or "SIL";

    /// <summary>A mark for silence in a transcript, which needs no entry in the lexicon.</summary>
    public static bool IsWord(string word) => IsPhone(word) || word is "<s>" or "</s>" or "<sil>" or "<SIL>" or "!SIL";

    /// <summary>A word such as &lt;noise&gt;, [cough] or ++UM++.</summary>
    public static bool IsNoiseWord(string word) => word is ['<', _, .., '>'] or ['[', _, .., ']'] or ['+', '+', _, .., '+', '+'];
}
