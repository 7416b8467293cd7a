using System.Text.RegularExpressions;
using ArchUnitNET.Loader;
using Mono.Cecil;

namespace Perp.Architecture.Tests;

/// <summary>The types of an assembly and which of them uses which, by full name. A nested type counts as the one around it.</summary>
internal sealed partial class CompiledTypes
{
    public CompiledTypes(string assemblyName)
    {
        string file = $"{assemblyName}.dll";
        var architecture = new ArchLoader().LoadFilteredDirectory(AppContext.BaseDirectory, file).Build();
        foreach (var type in architecture.Types)
        {
            Add(type.FullName, type.Dependencies.Select(dependency => dependency.Target.FullName));
        }

        // ArchUnitNET does not look into async lambdas, nor into the async methods of a Release build, so all bodies are read here.
        using var module = ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, file));
        foreach (var type in module.GetTypes())
        {
            Add(type.FullName, MentionsInBodies(type));
            Constants.AddRange(
                from field in type.Fields
                where field.HasConstant
                select ($"{type.Name}.{field.Name}", OutermostName().Match(type.FullName).Value));
        }
    }

    public HashSet<string> Names { get; } = [];

    public HashSet<(string User, string Used)> Uses { get; } = [];

    /// <summary>Each constant or value of an enumeration as other types write it, with the type that holds it.</summary>
    public List<(string Written, string Owner)> Constants { get; } = [];

    /// <summary>A member's full name holds its type, its signature and its generic arguments.</summary>
    private static IEnumerable<string> MentionsInBodies(TypeDefinition type) =>
        from method in type.Methods
        where method.HasBody
        from member in method.Body.Instructions.Select(instruction => instruction.Operand).OfType<MemberReference>()
            .Concat(method.Body.ExceptionHandlers.Select(handler => handler.CatchType).OfType<MemberReference>())
        select member.FullName;

    private void Add(string type, IEnumerable<string> mentions)
    {
        if (OutermostName().Match(type) is { Success: true, Index: 0, Value: var user })
        {
            Names.Add(user);
            Uses.UnionWith(mentions.SelectMany(mention => OutermostName().Matches(mention)).Select(used => (user, used.Value)));
        }
    }

    [GeneratedRegex(@"\bPerp(\.\w+)+")]
    private static partial Regex OutermostName();
}
