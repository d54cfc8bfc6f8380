using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Models;

/// <summary>Which ends of its word a phone touches. A word of one phone has both.</summary>
[Flags]
internal enum WordPlace
{
    Inside = 0,
    Start = 1,
    End = 2,
}

/// <summary>What a tree can ask about.</summary>
internal enum ContextPart
{
    Left,
    Right,
    Place,
}

/// <summary>The units on either side of a phone, and its place in its word.</summary>
internal readonly record struct PhoneContext(int Left, int Right, WordPlace Place)
{
    public int this[ContextPart part] => part == ContextPart.Left ? Left : part == ContextPart.Right ? Right : (int)Place;

    public static WordPlace PlaceOf(bool startsWord, bool endsWord) =>
        (startsWord ? WordPlace.Start : 0) | (endsWord ? WordPlace.End : 0);
}

/// <summary>Chooses the state (the mixture) for one position of a unit, from its context.</summary>
internal abstract record TyingTree
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int StateFor(int left, int right, WordPlace place = WordPlace.Inside)
    {
        PhoneContext context = new(left, right, place);
        TyingTree node = this;
        while (node is TyingQuestion question)
        {
            node = question.Values.Contains(context[question.Part]) ? question.Yes : question.No;
        }

        return ((TyingLeaf)node).State;
    }

    public bool Asks(ContextPart part) =>
        this is TyingQuestion question && (question.Part == part || question.Yes.Asks(part) || question.No.Asks(part));
}

internal sealed record TyingLeaf(int State) : TyingTree;

/// <summary>Is one part of the context among these values?</summary>
internal sealed record TyingQuestion(ContextPart Part, IReadOnlySet<int> Values, TyingTree Yes, TyingTree No) : TyingTree;
