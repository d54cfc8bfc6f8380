namespace AsrEngine.Cli.Shell;

internal enum ExitCode
{
    Done = 0,

    /// <summary>Done, but some inputs failed and were listed.</summary>
    SomeFailed = 1,

    /// <summary>Bad usage or input. Nothing was changed.</summary>
    BadInput = 2,

    Interrupted = 130,
}
