namespace AsrEngine.Data.Models;

/// <summary>Chooses the state (the mixture) for one position of a unit, from the units on either side of it.</summary>
internal abstract record TyingTree
{
    public int StateFor(int left, int right)
    {
        TyingTree node = this;
        while (node is TyingQuestion question)
        {
            node = question.Units.Contains(question.AsksLeft ? left : right) ? question.Yes : question.No;
        }

        return ((TyingLeaf)node).State;
    }
}

internal sealed record TyingLeaf(int State) : TyingTree;

/// <summary>Is the neighbour on one side among these units?</summary>
internal sealed record TyingQuestion(bool AsksLeft, IReadOnlySet<int> Units, TyingTree Yes, TyingTree No) : TyingTree;
