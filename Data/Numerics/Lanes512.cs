using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AsrEngine.Data.Numerics;

internal readonly struct Lanes512(Vector512<float> value) : ILanes<Lanes512>
{
    private readonly Vector512<float> _value = value;

    public Vector512<float> Value => _value;

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a._value + b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a._value - b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a._value / b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 All(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Broadcast(ref float source, nint offset) => new(Vector512.Create(Unsafe.Add(ref source, offset)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(ref readonly float source, nint offset = 0) =>
        new(Vector512.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) =>
        new(Vector512.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes512 sum, Lanes512 a, Lanes512 b) =>
        Unsafe.AsRef(in sum._value) = Vector512.MultiplyAddEstimate(a._value, b._value, sum._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 WhereNegative(Lanes512 test, Lanes512 then, Lanes512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(test._value, default), then._value, otherwise._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Mantissa(Lanes512 a, out Lanes512 exponent)
    {
        Vector512<int> power = (a._value.AsInt32() - Vector512.Create(Lanes.RootOfHalfBits)) >> 23;
        exponent = new(Vector512.ConvertToSingle(power));
        return new((a._value.AsInt32() - (power << 23)).AsSingle());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Log(Lanes512 a) => Lanes.Log(a);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 LowBitsToExponent(Lanes512 a) => new((a._value.AsInt32() << 23).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float destination, nint offset = 0) => _value.StoreUnsafe(ref destination, (nuint)offset);
}
