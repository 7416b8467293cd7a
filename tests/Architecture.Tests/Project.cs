using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Perp.Architecture.Tests;

/// <summary>A type that is not nested, and the folder of the file that declares it, whatever its namespace.</summary>
internal sealed record Declaration(string Namespace, string Name, string Folder)
{
    public string FullName => $"{Namespace}.{Name}";
}

internal sealed record Use(Declaration User, Declaration Used)
{
    public override string ToString() => $"{User.Name} in {User.Folder} uses {Used.Name} in {Used.Folder}.";
}

/// <summary>A project's source files, beside the assembly that was built from them.</summary>
/// <param name="path">Its folder within the repository.</param>
internal sealed partial class Project(string path)
{
    private readonly string root = Path.Combine(Repository, path);

    public static string Repository { get; } = FindRepository(new DirectoryInfo(AppContext.BaseDirectory));

    public IEnumerable<string> Folders => Sources.Select(source => source.Folder).Distinct();

    private IEnumerable<(string File, string Folder)> Sources =>
        from file in Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
        let folder = Path.GetRelativePath(root, Path.GetDirectoryName(file)!).Replace('\\', '/')
        where folder.Split('/')[0] is not ("bin" or "obj")
        select (file, folder);

    private IEnumerable<(Declaration Type, string Code)> Declarations =>
        from source in Sources
        let text = CommentLine().Replace(File.ReadAllText(source.File), "")
        let space = NamespaceLine().Match(text)
        from type in (space.Groups["block"].Success ? IndentedTypeLine() : TypeLine()).Matches(text)
        let end = type.NextMatch() is { Success: true } next ? next.Index : text.Length
        select (new Declaration(space.Groups["name"].Value, type.Groups["name"].Value, source.Folder), text[type.Index..end]);

    private string AssemblyName => XDocument.Load(Directory.GetFiles(root, "*.csproj").Single()).Descendants("AssemblyName").Single().Value;

    /// <param name="floors">The folders, from the lowest up.</param>
    public IEnumerable<Use> UpwardUses(string[] floors)
    {
        // A partial type that is spread over two folders has no floor, and fails here.
        var declared = Declarations.Select(declaration => declaration.Type).Distinct().ToDictionary(type => type.FullName);
        var compiled = new CompiledTypes(AssemblyName);
        Assert.Empty(compiled.Names.Except(declared.Keys));
        return
            from names in compiled.Uses.Union(UsesOfConstants(compiled))
            where declared.ContainsKey(names.User) && declared.ContainsKey(names.Used)
            let use = new Use(declared[names.User], declared[names.Used])
            where Array.IndexOf(floors, use.User.Folder) < Array.IndexOf(floors, use.Used.Folder)
            orderby names.User, names.Used
            select use;
    }

    /// <summary>The compiler copies a constant to where it is used, so only the source shows such a use.</summary>
    private IEnumerable<(string User, string Used)> UsesOfConstants(CompiledTypes compiled) =>
        from declaration in Declarations
        from access in MemberAccess().Matches(declaration.Code)
        join constant in compiled.Constants on access.Groups["written"].Value equals constant.Written
        select (declaration.Type.FullName, constant.Owner);

    private static string FindRepository(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Service.sln")) ? folder.FullName : FindRepository(folder.Parent!);

    [GeneratedRegex(@"^ *//.*", RegexOptions.Multiline)]
    private static partial Regex CommentLine();

    /// <summary>The matches overlap, so that A.B.C gives both A.B and B.C.</summary>
    [GeneratedRegex(@"\b(?=(?<written>\w+\.\w+))")]
    private static partial Regex MemberAccess();

    [GeneratedRegex(@"^namespace (?<name>[\w.]+)(?<block>\s*\{)?", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    [GeneratedRegex(
        @"^([a-z]+ )*(class|struct|record|interface|enum|delegate .+?) (?<name>[A-Z]\w*)(?=[(<;\n]| :)", RegexOptions.Multiline)]
    private static partial Regex TypeLine();

    /// <summary>Migrations are generated with their namespace as a block.</summary>
    [GeneratedRegex(@"^    ([a-z]+ )*class (?<name>\w+)", RegexOptions.Multiline)]
    private static partial Regex IndentedTypeLine();
}
