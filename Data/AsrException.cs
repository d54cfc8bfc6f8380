namespace AsrEngine.Data;

/// <summary>A request that cannot be met. The message says why and what to do, and is fit to show to a user.</summary>
public class AsrException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>What to type, which only the tool adds to the message: a program or a recipe has no flags.</summary>
    internal string? ToolAdvice { get; init; }
}
