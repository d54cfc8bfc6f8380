using AsrEngine.Compensation.Catalogue;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine;

/// <summary>Settings that training and recognition share.</summary>
public abstract record WorkOptions
{
    private protected WorkOptions()
    {
    }

    /// <summary>The methods that chains may name. Add your own with <see cref="MethodCatalogue.With"/>.</summary>
    public MethodCatalogue Catalogue { get; init; } = MethodCatalogue.BuiltIn;

    /// <summary>How many threads to use. Results do not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Where warnings and notes go.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;
}
