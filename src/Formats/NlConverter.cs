using System.Text;
using Perp.Formats.Documents;
using Perp.Formats.Expressions;
using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Functions;

namespace Perp.Formats;

/// <summary>Writes the problem of an .nl file as an algebraic document, with the variables and the rows in the same order.</summary>
internal static class NlConverter
{
    public static Document ToDocument(LoadedProblem loaded)
    {
        var problem = loaded.Problem;
        var functions = (ExpressionFunctions)problem.Functions;
        var (variables, constraints, pairs) = (problem.Variables, problem.Constraints, problem.Pairs);
        var taken = new NamePool();
        string[] names = taken.Assign(variables.Names, variables.Count);

        // The graph of a maximum holds -f, which may have been folded to a constant.
        var graph = functions.Graph;
        int objective = !problem.Maximize ? functions.ObjectiveNode
            : graph.IsConstant(functions.ObjectiveNode, out double value) ? graph.Constant(-value)
            : graph.Nodes[functions.ObjectiveNode].First;
        var printer = new ExpressionPrinter(graph, functions.RowNodes.Append(objective), names, () => taken.Fresh("d"));
        string Row(int row) => printer.Print(functions.RowNodes[row]);

        var integers = problem.Discrete.Integers.ToHashSet();
        var form = new MpccForm
        {
            Variables = [.. names.Select((name, j) =>
                new VariableEntry(
                    name,
                    IfFinite(variables.Lower[j]),
                    IfFinite(variables.Upper[j]),
                    problem.Start[j] == 0 ? null : problem.Start[j],
                    integers.Contains(j)))],
            Definitions = printer.Definitions,
            Minimize = problem.Maximize ? null : printer.Print(objective),
            Maximize = problem.Maximize ? printer.Print(objective) : null,
            Constraints = [.. Enumerable.Range(0, constraints.Count).Select(i =>
                new NamedText(
                    constraints.Names?[i], Relation(constraints.Lower[i], Row(problem.FirstConstraintRow + i), constraints.Upper[i])))],
            Complementarities = [.. Enumerable.Range(0, pairs.Count).Select(i =>
                new PairEntry(
                    pairs.Names?[i],
                    Row(i),
                    null,
                    Row(pairs.Count + i),
                    pairs.Lower[i] == 0 ? null : pairs.Lower[i],
                    IfFinite(pairs.Upper[i])))],
            Sos = [.. problem.Discrete.Sets.Select(set => new SosEntry(set.Width, [.. set.Variables.Select(j => names[j])], []))],
        };
        return new Document { Name = loaded.Name, Mpcc = form };
    }

    private static double? IfFinite(double bound) => double.IsFinite(bound) ? bound : null;

    private static string Relation(double lower, string body, double upper) => (double.IsFinite(lower), double.IsFinite(upper)) switch
    {
        (true, true) when lower == upper => $"{body} == {Numbers.Format(upper)}",
        (true, true) => $"{Numbers.Format(lower)} <= {body} <= {Numbers.Format(upper)}",
        (true, false) => $"{body} >= {Numbers.Format(lower)}",
        (false, true) => $"{body} <= {Numbers.Format(upper)}",
        _ => $"-1e20 <= {body} <= 1e20",
    };

    /// <summary>Hands out valid, distinct names.</summary>
    private sealed class NamePool
    {
        private readonly HashSet<string> taken = [];
        private int serial;

        /// <summary>Names that fit are kept, before any other is rewritten.</summary>
        public string[] Assign(string?[]? own, int count)
        {
            string?[] kept = [.. Enumerable.Range(0, count).Select(j => own?[j] ?? $"x[{j}]").Select(name => Fits(name) ? name : null)];
            return [.. kept.Select((name, j) => name ?? Rewrite(own![j]!))];
        }

        public string Fresh(string stem)
        {
            string name;
            do
            {
                name = $"{stem}_{++serial}";
            }
            while (!taken.Add(name));
            return name;
        }

        private bool Fits(string name) => Names.IsValid(name) && taken.Add(name);

        /// <summary>AMPL's x['north'] becomes x[north], and Pyomo's pairs[0].bv becomes pairs_0_bv.</summary>
        private string Rewrite(string name)
        {
            string unquoted =
                Names.Canonical(name.Replace("'", "", StringComparison.Ordinal).Replace("\"", "", StringComparison.Ordinal)).ToString();
            if (Fits(unquoted))
            {
                return unquoted;
            }

            var flat = new StringBuilder();
            for (var rest = name.AsSpan(); !rest.IsEmpty;)
            {
                int length = Names.WordLength(rest);
                flat.Append(length > 0 && flat.Length > 0 ? "_" : "").Append(rest[..length]);
                rest = rest[Math.Max(length, 1)..];
            }

            string stem = Names.StemLength(flat.ToString()) > 0 ? flat.ToString() : $"x_{flat}";
            return Fits(stem) ? stem : Fresh(stem);
        }
    }
}
