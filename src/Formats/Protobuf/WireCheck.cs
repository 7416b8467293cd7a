using System.Text.Unicode;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Protobuf;

/// <summary>
/// Walks a problem's bytes before they are parsed. Two bytes on the wire can become an object in memory, so lists are counted against
/// the limits first. It also refuses what the parser would pass over in silence: an unknown field, and a field given twice.
/// </summary>
internal sealed class WireCheck(ReadLimits limits)
{
    private readonly Dictionary<FieldDescriptor, long> totals = [];
    private readonly List<(FieldDescriptor Field, int Index)> path = [];
    private int position;

    public static void Run(ReadOnlySpan<byte> content, ReadLimits limits) =>
        new WireCheck(limits).CheckMessage(content, V1.ProblemDocument.Descriptor);

    private static WireFormat.WireType WireTypeOf(FieldDescriptor field) => field.FieldType switch
    {
        FieldType.Double => WireFormat.WireType.Fixed64,
        FieldType.String or FieldType.Message => WireFormat.WireType.LengthDelimited,
        _ => WireFormat.WireType.Varint,
    };

    /// <summary>The bytes end where the message does. No message contains its own kind, so the recursion is shallow.</summary>
    private void CheckMessage(ReadOnlySpan<byte> bytes, MessageDescriptor type)
    {
        Span<int> occurrences = stackalloc int[32];
        while (position < bytes.Length)
        {
            ulong tag = ReadVarint(bytes);
            var field = (tag <= int.MaxValue ? type.FindFieldByNumber((int)tag >> 3) : null)
                ?? throw Fault(
                    $"{type.Name} has no field {tag >> 3}. The data is not a perp.v1.ProblemDocument, or is one of a later release.");
            int index = occurrences[field.FieldNumber]++;
            path.Add((field, index));
            if (!field.IsRepeated && index > 0)
            {
                throw Fault($"The field '{field.JsonName}' is given twice.");
            }

            foreach (var rival in field.RealContainingOneof?.Fields ?? Array.Empty<FieldDescriptor>())
            {
                if (rival != field && occurrences[rival.FieldNumber] > 0)
                {
                    throw Fault($"Give only one of '{rival.JsonName}' and '{field.JsonName}'.");
                }
            }

            Count(field, CheckValue(bytes, field, WireFormat.GetTagWireType((uint)tag)));
            path.RemoveAt(path.Count - 1);
        }
    }

    /// <summary>Passes over a field's value, and returns how many elements it holds.</summary>
    private int CheckValue(ReadOnlySpan<byte> bytes, FieldDescriptor field, WireFormat.WireType wireType)
    {
        bool isPacked = field.IsRepeated && wireType == WireFormat.WireType.LengthDelimited && WireTypeOf(field) != wireType;
        if (!isPacked && wireType != WireTypeOf(field))
        {
            throw Fault("The value has the wrong type. The data is not a perp.v1.ProblemDocument.");
        }

        if (wireType == WireFormat.WireType.Varint)
        {
            ReadInteger(bytes, field);
            return 1;
        }

        ulong length = wireType == WireFormat.WireType.Fixed64 ? sizeof(double) : ReadVarint(bytes);
        bytes = length <= (ulong)(bytes.Length - position) ? bytes[..(position + (int)length)] : throw CutOff();
        int count = 1;
        switch (field.FieldType)
        {
            case FieldType.Message:
                CheckMessage(bytes, field.MessageType);
                break;
            case FieldType.String when !Utf8.IsValid(bytes[position..]):
                throw Fault("The string is not valid UTF-8.");
            case FieldType.Double:
                count = length % sizeof(double) == 0 ? (int)length / sizeof(double) : throw CutOff();
                break;
            case FieldType.Int32:
                for (count = 0; position < bytes.Length; count++)
                {
                    ReadInteger(bytes, field);
                }

                break;
        }

        position = bytes.Length;
        return count;
    }

    private void Count(FieldDescriptor field, int elements)
    {
        if (!field.IsRepeated)
        {
            return;
        }

        var quota = (field.ContainingType.Name, field.Name) switch
        {
            ("Matrix", _) => limits.Nonzeros,
            ("OrderedSet", _) => limits.OrderedSetMembers,
            (_, "sos") => limits.OrderedSets,
            ("Mpcc", "parameters") => limits.Parameters,
            ("Mpcc", "definitions") => limits.Definitions,
            ("Mpcc", "constraints" or "complementarities") or ("LinearConstraints" or "LimitedSide" or "SignedSide", _) => limits.Rows,
            _ => limits.Variables,
        };

        // A matrix's values count together, in whichever field they are.
        field = field.Name == "dense" ? field.ContainingType.FindFieldByName("data") : field;
        if ((totals[field] = totals.GetValueOrDefault(field) + elements) > quota.Most)
        {
            throw Fault(quota.Message, quota.Name);
        }
    }

    /// <summary>The parser would keep only the low bits of a number that is too large for its field.</summary>
    private void ReadInteger(ReadOnlySpan<byte> bytes, FieldDescriptor field)
    {
        long value = (long)ReadVarint(bytes);
        if (field.FieldType != FieldType.Int64 && value != (int)value)
        {
            throw Fault($"The number {value} is too large for this field.");
        }
    }

    private ulong ReadVarint(ReadOnlySpan<byte> bytes)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            byte next = position < bytes.Length ? bytes[position++] : throw CutOff();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Fault("A number is malformed.");
    }

    private DocumentException CutOff() => Fault("The data is cut off inside this value.");

    private DocumentException Fault(string cause, string? limit = null)
    {
        var steps = path.Select(
            step => step.Field is { IsRepeated: true, IsPacked: false } ? $"{step.Field.JsonName}[{step.Index}]" : step.Field.JsonName);
        return new DocumentException(
            [new DocumentError(path.Count == 0 ? DocumentError.Whole : string.Join('.', steps), $"At byte {position}: {cause}")], limit);
    }
}
