using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace AsrEngine.Recognizer.Tests.Experiments.Cluster;

/// <summary>
/// A real Slurm of one node, on free loopback ports and with a throw-away key. It starts when a test first asks.
/// </summary>
public sealed class LocalSlurm : IDisposable
{
    private const string ConfigurationVariable = "SLURM_CONF";

    private readonly TempFolder _folder = new();
    private readonly Stack<Process> _daemons = [];
    private readonly string? _earlierConfiguration = Environment.GetEnvironmentVariable(ConfigurationVariable);

    /// <summary>Runs one of Slurm's programs and returns the lines that it printed.</summary>
    public static string[] Run(string program, params string[] arguments)
    {
        using Process process = Launch(program, arguments);
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
    }

    public static void WaitUntil(Func<bool> condition, string what)
    {
        for (Stopwatch waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(30))
        {
            Assert.True(waited.Elapsed < TimeSpan.FromSeconds(90), $"Never saw {what}.");
        }
    }

    public void Start()
    {
        if (_daemons.Count > 0)
        {
            return;
        }

        string[] needed = ["munged", "mungekey", "slurmctld", "slurmd", "sbatch", "getent"];
        Array.ForEach(needed, program => Outside.Program(program));
        string host = Dns.GetHostName().Split('.')[0];

        // Slurm asks the system's resolver, whereas .NET would add the address of every interface.
        string[] addresses = Run("getent", "ahostsv4", host);
        if (OperatingSystem.IsWindows() || addresses is []
            || !addresses.All(line => line.StartsWith("127.", StringComparison.Ordinal)))
        {
            Outside.Missing("Slurm binds to the host's address, which is not a loopback one");
            return;
        }

        // MUNGE insists that everyone can reach its socket.
        File.SetUnixFileMode(
            _folder.Root, File.GetUnixFileMode(_folder.Root) | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute);
        Environment.SetEnvironmentVariable(ConfigurationVariable, _folder.Write("slurm.conf", Configuration(host)));
        Run("mungekey", "--create", $"--keyfile={_folder["key"]}");
        Daemon(
            "munged", "--foreground", $"--key-file={_folder["key"]}", $"--socket={_folder["socket"]}",
            $"--pid-file={_folder["munged.pid"]}", $"--seed-file={_folder["seed"]}");
        WaitUntil(() => Path.Exists(_folder["socket"]), "MUNGE start");
        Daemon("slurmctld", "-D");
        Daemon("slurmd", "-D");
        WaitUntil(() => Run("sinfo", "--noheader", "--format=%t") is ["idle"], "Slurm start");
    }

    public void Dispose()
    {
        foreach (Process daemon in _daemons)
        {
            daemon.Kill(entireProcessTree: true);
            daemon.WaitForExit();
            daemon.Dispose();
        }

        Environment.SetEnvironmentVariable(ConfigurationVariable, _earlierConfiguration);
        _folder.Dispose();
    }

    private static Process Launch(string program, string[] arguments) =>
        Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;

    private void Daemon(string program, params string[] arguments)
    {
        _daemons.Push(Launch(program, arguments));
        _daemons.Peek().BeginOutputReadLine();
        _daemons.Peek().BeginErrorReadLine();
    }

    private string Configuration(string host)
    {
        using TcpListener controller = new(IPAddress.Loopback, 0), node = new(IPAddress.Loopback, 0);
        controller.Start();
        node.Start();
        return $"""
            ClusterName=test
            SlurmctldHost={host}(127.0.0.1)
            SlurmctldPort={((IPEndPoint)controller.LocalEndpoint).Port}
            SlurmdPort={((IPEndPoint)node.LocalEndpoint).Port}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            SlurmUser={Environment.UserName}
            SlurmdUser={Environment.UserName}
            AuthInfo=socket={_folder["socket"]}
            StateSaveLocation={Directory.CreateDirectory(_folder["state"]).FullName}
            SlurmdSpoolDir={Directory.CreateDirectory(_folder["spool"]).FullName}
            SlurmctldPidFile={_folder["slurmctld.pid"]}
            SlurmdPidFile={_folder["slurmd.pid"]}
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
            SlurmdParameters=config_overrides
            ReturnToService=2
            NodeName={host} NodeAddr=127.0.0.1 CPUs=4
            PartitionName=main Nodes=ALL Default=YES State=UP
            PartitionName=short Nodes=ALL MaxTime=1 State=UP

            """;
    }
}
