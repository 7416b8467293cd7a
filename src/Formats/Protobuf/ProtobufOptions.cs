using System.Globalization;
using Google.Protobuf.Reflection;
using V1 = Perp.Contracts.V1;

namespace Perp.Formats.Protobuf;

/// <summary>Options to and from their message, field by name. A choice's number is its position in the table, counted from 1.</summary>
internal static class ProtobufOptions
{
    public static OptionSet FromMessage(V1.Options? message) => message is null ? OptionSet.Empty : OptionSet.Parse(
        from option in OptionInfo.All
        let field = FieldOf(option)
        let value = field.Accessor.GetValue(message)
        where option.Choices is null ? field.Accessor.HasValue(message) : (int)value != 0
        select KeyValuePair.Create(
            option.Name, option.Choices?.ElementAtOrDefault((int)value - 1) ?? Convert.ToString(value, CultureInfo.InvariantCulture)!));

    public static V1.Options? ToMessage(OptionSet options)
    {
        var message = new V1.Options();
        foreach (var (option, text) in options.Given)
        {
            var field = FieldOf(option);
            object value = option.Choices is { } choices
                ? Enum.ToObject(field.EnumType.ClrType, choices.IndexOf(text) + 1)
                : Convert.ChangeType(text, field.Accessor.GetValue(message).GetType(), CultureInfo.InvariantCulture);
            field.Accessor.SetValue(message, value);
        }

        return options.IsEmpty ? null : message;
    }

    private static FieldDescriptor FieldOf(OptionInfo option) =>
        V1.Options.Descriptor.Fields.InDeclarationOrder().First(field => field.JsonName == option.Name);
}
