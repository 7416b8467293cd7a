namespace Perp.Formats.Protobuf;

/// <summary>Generated code has no nullable setter for an optional field: the field is set, or left alone.</summary>
internal static class Optionals
{
    public static void IfPresent<T>(this T? value, Action<T> set)
        where T : struct
    {
        if (value is T present)
        {
            set(present);
        }
    }

    public static void IfPresent(this string? text, Action<string> set)
    {
        if (text is not null)
        {
            set(text);
        }
    }
}
