namespace AsrEngine.Data;

/// <summary>A request that cannot be met. The message says why and what to do, and is fit to show to a user.</summary>
public class AsrException(string message, Exception? cause = null) : Exception(message, cause);
