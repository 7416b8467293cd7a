using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Formats.Expressions;

/// <summary>
/// The declared names, numbered in order: the variables, the parameters, the definitions. Each Try method returns a fault, or null.
/// </summary>
internal sealed class Scope
{
    private readonly ExpressionGraph graph;
    private readonly Dictionary<string, int> numbers;
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> lookup;
    private readonly int[] nodes;
    private readonly bool[] hasVariables;
    private int declared, variableCount, firstDefinition, usable;

    public Scope(ExpressionGraph graph, int capacity)
    {
        this.graph = graph;
        numbers = new Dictionary<string, int>(capacity);
        lookup = numbers.GetAlternateLookup<ReadOnlySpan<char>>();
        (nodes, hasVariables) = (new int[capacity], new bool[capacity]);
    }

    /// <summary>How often a variable, or a definition that holds one, has been resolved.</summary>
    public long VariableUses { get; private set; }

    /// <summary>A faulty name uses up its number too.</summary>
    public string? TryDeclare(string? name, out string trimmed)
    {
        int number = declared++;
        trimmed = name?.Trim() ?? "";
        var canonical = Names.Canonical(trimmed);
        return trimmed == "" ? "A name is missing."
            : !Names.IsValid(canonical) ? $"{Plain.Quote(trimmed)} is not a valid name. {Names.Rule}"
            : !numbers.TryAdd(canonical.SequenceEqual(trimmed) ? trimmed : canonical.ToString(), number)
                ? $"The name {Plain.Quote(trimmed)} is declared twice."
            : null;
    }

    /// <summary>All names so far are variables.</summary>
    public void EndVariables() => variableCount = declared;

    /// <summary>The names since the variables are parameters, which the graph takes for further variables. Definitions follow.</summary>
    public void EndParameters()
    {
        for (firstDefinition = declared; usable < firstDefinition; usable++)
        {
            (nodes[usable], hasVariables[usable]) = (graph.Variable(usable), usable < variableCount);
        }
    }

    /// <summary>Gives the next definition its value, which makes it usable.</summary>
    public void DefineNext(int node, bool holdsVariables)
    {
        (nodes[usable], hasVariables[usable]) = (node, holdsVariables);
        usable++;
    }

    public string? TryResolve(ReadOnlySpan<char> name, out int node)
    {
        if (lookup.TryGetValue(Names.Canonical(name), out int number))
        {
            node = nodes[number];
            VariableUses += hasVariables[number] ? 1 : 0;
            return number < usable ? null : $"{Plain.Quote(name)} is used before it is defined. A definition can use only those above it.";
        }

        bool isPi = name is "pi" or "π";
        node = isPi ? graph.Constant(Math.PI) : -1;
        return isPi ? null : Unknown(name);
    }

    public string? TryFindVariable(string name, out int index) =>
        !lookup.TryGetValue(Names.Canonical(name.Trim()), out index) ? Unknown(name)
        : index >= variableCount
            ? $"{Plain.Quote(name)} is a {(index < firstDefinition ? "parameter" : "definition")}, but a variable is needed here."
        : null;

    public bool Contains(ReadOnlySpan<char> name) => lookup.ContainsKey(Names.Canonical(name));

    private string Unknown(ReadOnlySpan<char> name) => Spelling.Nearest(Names.Canonical(name), numbers.Keys) is { } nearest
        ? $"Unknown name {Plain.Quote(name)}. The nearest declared name is {Plain.Quote(nearest)}."
        : $"Unknown name {Plain.Quote(name)}.";
}
