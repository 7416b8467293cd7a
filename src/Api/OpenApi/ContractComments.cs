using System.Reflection;
using System.Xml.Linq;
using Google.Protobuf.Reflection;
using V1 = Perp.Contracts.V1;

namespace Perp.Api.OpenApi;

/// <summary>The comments of the .proto files, which reach the program as the XML documentation of the generated classes.</summary>
internal static class ContractComments
{
    private static readonly Dictionary<string, string> Summaries = XDocument
        .Load(Path.ChangeExtension(typeof(V1.Job).Assembly.Location, ".xml"))
        .Descendants("member")
        .DistinctBy(member => member.Attribute("name")!.Value)
        .ToDictionary(
            member => member.Attribute("name")!.Value,
            member => string.Join(' ', member.Value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)));

    public static string Of(MessageDescriptor message) => Summaries[$"T:{message.ClrType.FullName}"];

    public static string Of(FieldDescriptor field) => Summaries[$"P:{field.ContainingType.ClrType.FullName}.{field.PropertyName}"];

    /// <summary>Each value of an enumeration, by its name in C#, with its comment.</summary>
    public static IEnumerable<(string Name, string Comment)> Of(EnumDescriptor values) =>
        values.ClrType.GetFields(BindingFlags.Public | BindingFlags.Static)
            .Select(value => (value.Name, Summaries[$"F:{values.ClrType.FullName}.{value.Name}"]));
}
