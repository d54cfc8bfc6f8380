namespace AsrEngine.Compensation.Catalogue;

/// <summary>The name of the empty chain.</summary>
internal sealed class NoMethod : Method
{
    public override string Name => "none";

    public override string Description => "No compensation: the baseline.";

    public override MethodTraits Traits(MethodSettings settings) => new(MethodPlace.Vectors);

    public override void Attach(AttachContext context)
    {
    }
}
