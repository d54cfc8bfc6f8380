using AsrEngine.Benchmarks;

Benchmark[] benchmarks =
[
    .. typeof(Benchmark).Assembly.GetTypes()
        .Where(type => type.IsSubclassOf(typeof(Benchmark)) && !type.IsAbstract)
        .Select(type => (Benchmark)Activator.CreateInstance(type)!)
        .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
];
if (args.Length == 0 || Array.Find(benchmarks, benchmark => benchmark.Name == args[0]) is not { } chosen)
{
    Console.Error.WriteLine("Usage: dotnet run --project tests/Benchmarks -- NAME [ARGUMENTS]");
    Array.ForEach(benchmarks, benchmark => Console.Error.WriteLine($"  {benchmark.Name} {benchmark.Usage}"));
    return 2;
}

chosen.Run(args[1..]);
return 0;
