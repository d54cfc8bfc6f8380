using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AsrEngine.Data.Numerics;

internal readonly struct Lanes128(Vector128<float> value) : ILanes<Lanes128>
{
    private readonly Vector128<float> _value = value;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a._value + b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a._value - b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a._value / b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 All(float value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Broadcast(ref float source, nint offset) => new(Vector128.Create(Unsafe.Add(ref source, offset)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(ref readonly float source, nint offset = 0) =>
        new(Vector128.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Vector128.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes128 sum, Lanes128 a, Lanes128 b) =>
        Unsafe.AsRef(in sum._value) = Vector128.MultiplyAddEstimate(a._value, b._value, sum._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 WhereNegative(Lanes128 test, Lanes128 then, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(test._value, default), then._value, otherwise._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Mantissa(Lanes128 a, out Lanes128 exponent)
    {
        Vector128<int> power = (a._value.AsInt32() - Vector128.Create(Lanes.RootOfHalfBits)) >> 23;
        exponent = new(Vector128.ConvertToSingle(power));
        return new((a._value.AsInt32() - (power << 23)).AsSingle());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Log(Lanes128 a) => Lanes.Log(a);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 LowBitsToExponent(Lanes128 a) => new((a._value.AsInt32() << 23).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float destination, nint offset = 0) => _value.StoreUnsafe(ref destination, (nuint)offset);
}
