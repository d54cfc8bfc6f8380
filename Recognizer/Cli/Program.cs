using System.Globalization;
using AsrEngine.Cli.Shell;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;
using CancellationTokenSource cancellation = new();
Console.CancelKeyPress += (_, press) =>
{
    // The first Ctrl-C stops the work cleanly. A second one ends the process.
    press.Cancel = !cancellation.IsCancellationRequested;
    cancellation.Cancel();
};
return Tool.Run(args, Terminal.OfProcess(), cancellation.Token);
