using Perp.Formats.Documents;
using Perp.Formats.Expressions;
using Perp.Formats.Text;
using Perp.Solver.Engine;
using Perp.Solver.Engine.Problems.Builders;
using Perp.Solver.Engine.Problems.Definition;
using Perp.Solver.Engine.Problems.Expressions;
using Perp.Solver.Engine.Problems.Functions;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Builders;

/// <summary>Turns the algebraic form into the engine's problem.</summary>
internal sealed class MpccBuilder
{
    private readonly MpccForm form;
    private readonly Faults faults = new();
    private readonly ExpressionGraph graph = new();
    private readonly Scope scope;
    private readonly ExpressionParser parser;
    private readonly int[] rows;
    private readonly List<MovingLimit> movingLimits = [];

    private MpccBuilder(MpccForm form, ReadLimits limits)
    {
        this.form = form;
        scope = new Scope(graph, form.Variables.Count + form.Parameters.Count + form.Definitions.Count);
        parser = new ExpressionParser(graph, scope, limits);
        rows = new int[(2 * form.Complementarities.Count) + form.Constraints.Count];
    }

    public static Problem Build(MpccForm form, ReadLimits limits, bool relaxIntegrality)
    {
        limits.Variables.Check(form.Variables.Count, "mpcc.variables");
        limits.Parameters.Check(form.Parameters.Count, "mpcc.parameters");
        limits.Rows.Check((long)form.Constraints.Count + form.Complementarities.Count, "mpcc.constraints");
        return form.Variables.Count > 0
            ? new MpccBuilder(form, limits).Build(relaxIntegrality)
            : throw new DocumentException("mpcc.variables", "A problem needs at least one variable.");
    }

    private static Limits Blank(int count) => new(new double[count], new double[count], new string?[count]);

    private Problem Build(bool relaxIntegrality)
    {
        var variables = DeclareVariables(out double[] start);
        string[] parameters = DeclareParameters(out double[] values);
        Define();
        int objective = ReadObjective();
        var constraints = ReadConstraints();
        var pairs = ReadPairs(variables);
        faults.ThrowIfAny();
        var sets = SetBuilder.Build(form.Sets, "mpcc.sets", variables, scope, faults);
        var discrete = DiscreteBuilder.Build(form, variables, scope, faults);
        faults.ThrowIfAny();
        List<string> warnings = [];
        discrete = relaxIntegrality ? DiscreteBuilder.Relax(discrete, warnings) : discrete;
        var whole = new ExpressionFunctions(graph, variables.Count + parameters.Length, objective, rows);
        var model = parameters.Length == 0 ? null : new Parametrisation(graph, variables.Count, parameters, [.. movingLimits])
        {
            Whole = whole,
            FunctionsAt = new ParametricFunctions(whole, variables.Count, values).At,
        };
        constraints = model is null ? constraints : model.Move(constraints, values);
        var functions = model?.FunctionsAt(values) ?? whole;
        return new Problem(functions, variables, start, constraints, pairs, form.Maximize is not null, sets, warnings, discrete)
        {
            Parametrisation = model,
            ParameterValues = values,
        };
    }

    private string[] DeclareParameters(out double[] values)
    {
        string[] names = new string[form.Parameters.Count];
        values = new double[names.Length];
        for (int k = 0; k < names.Length; k++)
        {
            var (parameter, place) = (form.Parameters[k], new Place("parameters", k));
            names[k] = Names.Canonical(Declare(parameter.Name, place)).ToString();
            values[k] = parameter.Value ?? double.NaN;
            if (!double.IsFinite(values[k]))
            {
                string cause = parameter.Value is null
                    ? "needs a value"
                    : $"must be a finite number, but it is {Numbers.Format(values[k])}";
                faults.Add($"{place}.value", $"The parameter {Plain.Quote(names[k])} {cause}.");
            }
        }

        scope.EndParameters();
        return names;
    }

    private Limits DeclareVariables(out double[] start)
    {
        var variables = Blank(form.Variables.Count);
        start = new double[variables.Count];
        for (int j = 0; j < start.Length; j++)
        {
            var (variable, place) = (form.Variables[j], new Place("variables", j));
            variables.Names![j] = Declare(variable.Name, place);
            SetInterval(variables, j, variable.Lower ?? double.NegativeInfinity, variable.Upper ?? double.PositiveInfinity, place);
            start[j] = variable.Start ?? 0;
            if (!double.IsFinite(start[j]))
            {
                faults.Add($"{place}.start", Faults.NotFinite(start[j]));
            }
        }

        scope.EndVariables();
        return variables;
    }

    /// <summary>All names are declared first, so that a use before the definition is told from an unknown name.</summary>
    private void Define()
    {
        for (int k = 0; k < form.Definitions.Count; k++)
        {
            Declare(form.Definitions[k].Name, new Place("definitions", k));
        }

        for (int k = 0; k < form.Definitions.Count; k++)
        {
            long uses = scope.VariableUses;
            scope.DefineNext(Parse(form.Definitions[k].Text, new Place("definitions", k, "expression")), scope.VariableUses > uses);
        }
    }

    private string Declare(string? name, Place place)
    {
        if (scope.TryDeclare(name, out string declared) is { } fault)
        {
            faults.Add(place.ToString(), fault);
        }

        return declared;
    }

    private int ReadObjective()
    {
        if (form is { Minimize: not null, Maximize: not null })
        {
            faults.Add("mpcc.maximize", "Give at most one of 'minimize' and 'maximize'.");
        }

        return form.Minimize is not null ? Parse(form.Minimize, new Place("minimize"))
            : form.Maximize is not null ? graph.Unary(Op.Negate, Parse(form.Maximize, new Place("maximize")))
            : graph.Constant(0);
    }

    private Limits ReadConstraints()
    {
        var constraints = Blank(form.Constraints.Count) with { Texts = [.. form.Constraints.Select(constraint => constraint.Text)] };
        HashSet<string> labels = [];
        for (int i = 0; i < constraints.Count; i++)
        {
            var (constraint, place) = (form.Constraints[i], new Place("constraints", i));
            constraints.Names![i] = Label(constraint.Name, labels, place);
            try
            {
                var (lower, body, upper) = parser.ParseRelation(constraint.Text ?? "");
                rows[(2 * form.Complementarities.Count) + i] = body;
                SetInterval(constraints, i, LimitOf(lower, i, isUpper: false), LimitOf(upper, i, isUpper: true), place);
            }
            catch (ExpressionException fault)
            {
                Report(fault, place);
            }
        }

        return constraints;
    }

    /// <summary>A limit that moves is absent until the parameters' values are put in.</summary>
    private double LimitOf(RangeEnd end, int constraint, bool isUpper)
    {
        if (end.Node is not { } node)
        {
            return end.Value;
        }

        movingLimits.Add(new MovingLimit(constraint, isUpper, node));
        return isUpper ? double.PositiveInfinity : double.NegativeInfinity;
    }

    private Limits ReadPairs(Limits variables)
    {
        var pairs =
            Blank(form.Complementarities.Count) with { Texts = [.. form.Complementarities.Select(pair => pair.Variable ?? pair.G)] };
        HashSet<string> labels = [];
        for (int i = 0; i < pairs.Count; i++)
        {
            var (pair, place) = (form.Complementarities[i], new Place("complementarities", i));
            pairs.Names![i] = Label(pair.Name, labels, place);
            if (pair.Variable is null)
            {
                rows[i] = Parse(pair.G, place with { Field = "g" });
                SetInterval(pairs, i, pair.Lower ?? 0, pair.Upper ?? double.PositiveInfinity, place);
            }
            else if (pair.G is not null || pair.Lower is not null || pair.Upper is not null)
            {
                faults.Add(
                    place.ToString(),
                    "A pair with 'variable' takes that variable as g and its bounds as limits: drop 'g', 'lower' and 'upper'.");
            }
            else if (scope.TryFindVariable(pair.Variable, out int j) is { } fault)
            {
                faults.Add($"{place}.variable", fault);
            }
            else
            {
                (rows[i], pairs.Lower[i], pairs.Upper[i]) = (graph.Variable(j), variables.Lower[j], variables.Upper[j]);
            }

            rows[pairs.Count + i] = Parse(pair.H, place with { Field = "h" });
        }

        return pairs;
    }

    private string? Label(string? name, HashSet<string> taken, Place place)
    {
        if (!string.IsNullOrEmpty(name) && !taken.Add(name))
        {
            faults.Add($"{place}.name", $"The name {Plain.Quote(name)} is used twice.");
        }

        return string.IsNullOrEmpty(name) ? null : name;
    }

    private void SetInterval(Limits limits, int index, double lower, double upper, Place place)
    {
        (limits.Lower[index], limits.Upper[index]) = (InputChecks.Bound(lower), InputChecks.Bound(upper));
        if (Faults.OfInterval(limits.Lower[index], limits.Upper[index]) is { } fault)
        {
            faults.Add(place.ToString(), fault);
        }
    }

    /// <summary>A faulty expression stands for the first variable, which causes no further faults where it is used.</summary>
    private int Parse(string? text, Place place)
    {
        try
        {
            return parser.ParseExpression(text ?? "");
        }
        catch (ExpressionException fault)
        {
            Report(fault, place);
            return graph.Variable(0);
        }
    }

    private void Report(ExpressionException fault, Place place)
    {
        if (fault.Limit is not null)
        {
            throw new DocumentException([new DocumentError(place.ToString(), fault.Message, ExpressionColumn: fault.Column)], fault.Limit);
        }

        faults.Add(place.ToString(), fault.Message, fault.Column);
    }

    /// <summary>A path that is only written out when there is a fault.</summary>
    private readonly record struct Place(string List, int Index = -1, string? Field = null)
    {
        public override string ToString() => $"mpcc.{List}{(Index < 0 ? "" : $"[{Index}]")}{(Field is null ? "" : $".{Field}")}";
    }
}
