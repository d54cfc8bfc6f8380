using System.Globalization;
using System.Runtime.InteropServices;
using AsrEngine.Cli.Shell;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;
using CancellationTokenSource cancellation = new();
int interrupted = (int)ExitCode.Interrupted;
using PosixSignalRegistration hangUp = StopOn(PosixSignal.SIGHUP, 1), interrupt = StopOn(PosixSignal.SIGINT, 2),
    terminate = StopOn(PosixSignal.SIGTERM, 15);
int code = Tool.Run(args, Terminal.OfProcess(), cancellation.Token);
return code == (int)ExitCode.Interrupted ? interrupted : code;

// The first signal stops the work cleanly. A second one ends the process, and so does work that is slow to stop.
PosixSignalRegistration StopOn(PosixSignal signal, int number) => PosixSignalRegistration.Create(signal, context =>
{
    context.Cancel = !cancellation.IsCancellationRequested;
    interrupted = 128 + number;
    cancellation.Cancel();
    _ = Task.Delay(TimeSpan.FromSeconds(20)).ContinueWith(_ => Environment.Exit(interrupted), TaskScheduler.Default);
});
