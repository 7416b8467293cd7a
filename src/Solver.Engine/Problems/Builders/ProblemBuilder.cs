using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Solver.Engine;

/// <summary>
/// Builds a <see cref="Problem"/> from formulas and callbacks. Bad input throws a <see cref="ProblemException"/> that names its place,
/// and leaves the builder as it was. A limit of magnitude 1e20 or more is absent. A builder belongs to one thread.
/// </summary>
/// <example>
/// <code>
/// var model = new ProblemBuilder();
/// var x = model.AddVariable("x");
/// var y = model.AddVariable("y");
/// model.Minimize(0.5 * Expr.Square(x - 1) + Expr.Square(y - 1));
/// model.AddPair(x, y);
/// SolveResult result = MpccSolver.Solve(model.Build());
/// </code>
/// </example>
public sealed class ProblemBuilder
{
    private readonly List<DecisionVariable> variables = [];
    private readonly List<Parameter> parameters = [];
    private readonly List<(int Constraint, bool IsUpper, Expr Formula)> movingLimits = [];
    private readonly HashSet<string> variableNames = [], constraintNames = [], pairNames = [];
    private readonly List<Row> constraints = [], pairs = [];
    private readonly List<Expr> partners = [];
    private readonly SetList sets = new();
    private readonly DiscreteList orderedSets = new();
    private readonly List<int> integers = [];
    private Expr objective = 0;
    private bool maximize;

    /// <summary>Adds an unknown.</summary>
    /// <param name="name">A name of its own.</param>
    /// <param name="lower">The lower bound.</param>
    /// <param name="upper">The upper bound; equal bounds fix the variable.</param>
    /// <param name="start">The starting value, which is moved into the bounds.</param>
    public DecisionVariable AddVariable(
        string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity, double start = 0)
    {
        string path = $"variables[{variables.Count}]";
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new ProblemException($"{path}.name", "A variable needs a name.");
        }

        (lower, upper) = InputChecks.Interval(path, lower, upper);
        InputChecks.Finite($"{path}.start", start, "The start");
        Claim(variableNames, name, path);
        variables.Add(new DecisionVariable(this, variables.Count, name, lower, upper, start));
        return variables[^1];
    }

    /// <summary>Adds the unknowns <c>name[0]</c> to <c>name[count - 1]</c>, all with the same bounds and start.</summary>
    public DecisionVariable[] AddVariables(
        string name, int count, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity, double start = 0)
    {
        string path = $"variables[{variables.Count}]";
        if (count < 0)
        {
            throw InputChecks.Error(path, $"The count must be at least 0, but it is {count}.");
        }

        string[] names = [.. Enumerable.Range(0, count).Select(i => $"{name}[{i}]")];
        return Array.Find(names, variableNames.Contains) is { } taken
            ? throw NameTaken(taken, path)
            : [.. names.Select(each => AddVariable(each, lower, upper, start))];
    }

    /// <summary>Adds an unknown that takes whole numbers only.</summary>
    public DecisionVariable AddIntegerVariable(
        string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity, double start = 0)
    {
        var variable = AddVariable(name, lower, upper, start);
        integers.Add(variable.Index);
        return variable;
    }

    /// <summary>Adds an unknown that is 0 or 1.</summary>
    public DecisionVariable AddBinaryVariable(string name, double start = 0) => AddIntegerVariable(name, 0, 1, start);

    /// <summary>Adds a named number that can stand wherever a number does in a formula, and can change after the build.</summary>
    /// <param name="name">A name that no variable and no other parameter has.</param>
    /// <param name="value">Its value until <see cref="Problem.WithParameter"/> gives it another.</param>
    public Parameter AddParameter(string name, double value)
    {
        string path = $"parameters[{parameters.Count}]";
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new ProblemException($"{path}.name", "A parameter needs a name.");
        }

        InputChecks.Finite($"{path}.value", value, $"The parameter '{name}'");
        Claim(variableNames, name, path);
        parameters.Add(new Parameter(this, parameters.Count, name, value));
        return parameters[^1];
    }

    /// <summary>Sets the objective, in place of any earlier one. Without one, any feasible point solves the problem.</summary>
    public void Minimize(Expr objective)
    {
        ArgumentNullException.ThrowIfNull(objective);
        (this.objective, maximize) = (objective, false);
    }

    /// <summary>Sets an objective to maximise, in place of any earlier one.</summary>
    public void Maximize(Expr objective)
    {
        Minimize(objective);
        maximize = true;
    }

    /// <summary>Adds a constraint such as <c>x + y &lt;= 4</c>, <c>x * y == 1</c> or <c>-3 &lt;= x - y &lt;= 3</c>.</summary>
    /// <returns>Its position in <see cref="Multipliers.Constraints"/> and <see cref="RowValues.Constraints"/>.</returns>
    public int AddConstraint(Relation relation, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(relation);
        string path = $"constraints[{constraints.Count}]";
        var (body, lower, upper) = relation.AsConstraint(path);
        Claim(constraintNames, name, path);
        foreach (var (isUpper, end) in (ReadOnlySpan<(bool, Expr?)>)[(false, relation.Ends.Lower), (true, relation.Ends.Upper)])
        {
            if (end is { IsNumber: false })
            {
                movingLimits.Add((constraints.Count, isUpper, end));
            }
        }

        constraints.Add(new Row(body, lower, upper, name));
        return constraints.Count - 1;
    }

    /// <summary>
    /// Adds the pair lower ≤ g ≤ upper ⊥ h: h ≥ 0 where g is at lower, h ≤ 0 where g is at upper, and h = 0 between.
    /// The defaults give 0 ≤ g ⊥ h ≥ 0.
    /// </summary>
    /// <returns>Its position among the pairs of a result.</returns>
    public int AddPair(Expr g, Expr h, double lower = 0, double upper = double.PositiveInfinity, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(g);
        ArgumentNullException.ThrowIfNull(h);
        string path = $"complementarities[{pairs.Count}]";
        (lower, upper) = InputChecks.Interval(path, lower, upper);
        Claim(pairNames, name, path);
        pairs.Add(new Row(g, lower, upper, name));
        partners.Add(h);
        return pairs.Count - 1;
    }

    /// <summary>Adds a pair as PATH, GAMS and JuMP write it: g is the variable, and the limits are its bounds.</summary>
    /// <returns>Its position among the pairs of a result.</returns>
    public int AddVariablePair(DecisionVariable variable, Expr h, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(variable);
        return AddPair(variable, h, variable.Lower, variable.Upper, name);
    }

    /// <summary>Keeps variables within a Euclidean distance of a center, by default 0. No variable may be in two sets.</summary>
    public void AddBall(IEnumerable<DecisionVariable> variables, double radius, IEnumerable<double>? center = null) =>
        sets.AddBall(IndicesOf(variables), radius, center);

    /// <summary>Makes variables at least 0 with a given sum. No variable may be in two sets.</summary>
    public void AddSimplex(IEnumerable<DecisionVariable> variables, double total = 1) => sets.AddSimplex(IndicesOf(variables), total);

    /// <summary>A special ordered set of type 1: at most one of the variables is not 0.</summary>
    public void AddSos1(IEnumerable<DecisionVariable> variables) => orderedSets.AddSet(1, IndicesOf(variables, orderedSets.NextPath));

    /// <summary>A special ordered set of type 2: at most two of the variables are not 0, and those are neighbours in this order.</summary>
    public void AddSos2(IEnumerable<DecisionVariable> variables) => orderedSets.AddSet(2, IndicesOf(variables, orderedSets.NextPath));

    /// <summary>The problem as it stands. Later use of the builder does not change it.</summary>
    /// <exception cref="ProblemException">
    /// There is no variable, or a formula holds NaN, an infinity or another builder's variable.
    /// </exception>
    public Problem Build()
    {
        int n = variables.Count;
        if (n == 0)
        {
            throw new ProblemException("variables", "A problem needs at least one variable.");
        }

        var writer = new GraphWriter(this, n, parameters.Count);
        int goal = maximize ? writer.Write(-objective, "maximize") : writer.Write(objective, "minimize");
        int[] rows =
        [
            .. pairs.Select((pair, i) => writer.Write(pair.Body, $"complementarities[{i}].g")),
            .. partners.Select((h, i) => writer.Write(h, $"complementarities[{i}].h")),
            .. constraints.Select((constraint, i) => writer.Write(constraint.Body, $"constraints[{i}]")),
        ];
        var formulas = new ExpressionFunctions(writer.Graph, n + parameters.Count + writer.Callbacks.Count, goal, rows);
        IProblemFunctions whole =
            writer.Callbacks.Count == 0 ? formulas : new CallbackFunctions(formulas, n + parameters.Count, writer.Callbacks);
        var model = parameters.Count == 0 ? null : Parametrise(writer, formulas, whole);
        double[] values = [.. parameters.Select(parameter => parameter.Value)];
        var bounds = LimitsOf([.. variables.Select(variable => new Row(variable, variable.Lower, variable.Upper, variable.Name))]);
        return new Problem(
            model?.FunctionsAt(values) ?? whole,
            bounds,
            [.. variables.Select(variable => variable.Start)],
            LimitsOf(constraints),
            LimitsOf(pairs),
            maximize,
            sets.For(bounds),
            discrete: orderedSets.With(integers, "variables", n))
        {
            Parametrisation = model,
            ParameterValues = values,
        };
    }

    /// <summary>Callbacks come after the parameters in the graph, so formulas that hold any are written anew for each value.</summary>
    private Parametrisation Parametrise(GraphWriter writer, ExpressionFunctions formulas, IProblemFunctions whole)
    {
        var (n, callbacks) = (variables.Count, writer.Callbacks);
        IProblemFunctions WithCallbacks(double[] values) => new CallbackFunctions(
            ParametricFunctions.Substitute(formulas, n + callbacks.Count, (graph, j) =>
                j >= n && j < n + values.Length ? graph.Constant(values[j - n]) : graph.Variable(j < n ? j : j - values.Length)),
            n,
            callbacks);

        MovingLimit[] ends = [.. movingLimits.Select(
            end => new MovingLimit(end.Constraint, end.IsUpper, writer.Write(end.Formula, $"constraints[{end.Constraint}]")))];
        return new Parametrisation(writer.Graph, n, [.. parameters.Select(parameter => parameter.Name)], ends)
        {
            Whole = whole,
            FunctionsAt = callbacks.Count == 0 ? new ParametricFunctions(formulas, n, []).At : WithCallbacks,
        };
    }

    private static Limits LimitsOf(List<Row> rows) =>
        new([.. rows.Select(row => row.Lower)], [.. rows.Select(row => row.Upper)], [.. rows.Select(row => row.Name)]);

    private static void Claim(HashSet<string> names, string? name, string path)
    {
        if (name is not null && !names.Add(name))
        {
            throw NameTaken(name, path);
        }
    }

    private static ProblemException NameTaken(string name, string path) => new($"{path}.name", $"The name '{name}' is already taken.");

    private int[] IndicesOf(IEnumerable<DecisionVariable> group, string? path = null) =>
        [.. group.Select(variable => GraphWriter.IndexOf(variable, this, path ?? $"{sets.NextPath}.variables"))];

    private readonly record struct Row(Expr Body, double Lower, double Upper, string? Name);
}
