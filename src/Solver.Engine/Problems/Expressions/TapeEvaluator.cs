namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>
/// Runs a tape forwards for values and gradients, and backwards for adjoints. A zero weight never multiplies anything,
/// so the side of an if, min or max that is not taken may be undefined.
/// </summary>
internal sealed class TapeEvaluator(Tape tape, DerivativeLayout layout)
{
    private readonly double[] values = new double[tape.SlotCount], adjoints = new double[tape.SlotCount];
    private readonly double[] edgePartials = [.. tape.EdgeWeights];
    private readonly Partials[] partials = new Partials[tape.Instructions.Length];
    private double[]? gradients;
    private bool hasPartials, hasGradients;

    /// <summary>Adds the tape's part to each row, and returns its part of the objective.</summary>
    public double Evaluate(ReadOnlySpan<double> x, Span<double> rows)
    {
        hasPartials = hasGradients = false;
        double[] v = values;
        x.CopyTo(v);
        var instructions = tape.Instructions;
        int[] starts = tape.EdgeStarts, slots = tape.EdgeSlots;
        for (int k = 0, slot = tape.VariableCount; k < instructions.Length; k++, slot++)
        {
            int e = starts[k], end = starts[k + 1];
            var (op, result) = instructions[k];
            if (op == Op.Add)
            {
                for (; e < end; e++)
                {
                    result += edgePartials[e] * v[slots[e]];
                }

                v[slot] = result;
            }
            else
            {
                double a = v[slots[e]], b = end - e > 1 ? v[slots[e + 1]] : result;
                v[slot] = op == Op.Multiply ? a * b : op == Op.If ? Operations.Choose(a, b, v[slots[e + 2]]) : Operations.Value(op, a, b);
            }
        }

        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] += tape.Outputs.Dot(i, v);
        }

        return tape.Outputs.Dot(tape.ObjectiveOutput, v);
    }

    public void AddGradient(double objectiveWeight, ReadOnlySpan<double> rowWeights, Span<double> gradient)
    {
        PropagateAdjoints(objectiveWeight, rowWeights);
        for (int j = 0; j < gradient.Length; j++)
        {
            gradient[j] += adjoints[j];
        }
    }

    /// <summary>Adds to ∇f and to the Jacobian; <paramref name="targets"/> is the tape's part of the layout's list.</summary>
    public void AddJacobian(Span<double> objectiveGradient, ReadOnlySpan<int> targets, Span<double> jacobian)
    {
        double[] g = PropagateGradients();
        var outputs = tape.Outputs;
        int[] supports = layout.Supports.RowStarts;
        int objectiveStart = outputs.Pattern.RowStarts[tape.ObjectiveOutput];
        for (int term = 0, t = 0; term < outputs.Values.Length; term++)
        {
            int slot = outputs.Pattern.Columns[term];
            double weight = outputs.Values[term];
            for (int e = supports[slot]; e < supports[slot + 1]; e++)
            {
                ref double target = ref term < objectiveStart
                    ? ref jacobian[targets[t++]]
                    : ref objectiveGradient[layout.Supports.Columns[e]];
                target += weight == 0 ? 0 : weight * g[e];
            }
        }
    }

    public void AddHessian(double objectiveWeight, ReadOnlySpan<double> rowWeights, ReadOnlySpan<int> targets, Span<double> hessian)
    {
        PropagateGradients();
        PropagateAdjoints(objectiveWeight, rowWeights);
        for (int k = 0; k < partials.Length; k++)
        {
            if (tape.Instructions[k].Op == Op.Add)
            {
                continue;
            }

            var (aa, ab, bb) = tape.Curvature(k);
            var arguments = tape.Arguments(k);
            double adjoint = adjoints[tape.VariableCount + k];
            if (aa)
            {
                targets = AddSquare(adjoint == 0 ? 0 : adjoint * partials[k].AA, arguments[0], targets, hessian);
            }

            if (ab)
            {
                targets = AddProduct(adjoint == 0 ? 0 : adjoint * partials[k].AB, arguments[0], arguments[1], targets, hessian);
            }

            if (bb)
            {
                targets = AddSquare(adjoint == 0 ? 0 : adjoint * partials[k].BB, arguments[1], targets, hessian);
            }
        }
    }

    private ReadOnlySpan<double> GradientOf(int slot) =>
        gradients.AsSpan(layout.Supports.RowStarts[slot]..layout.Supports.RowStarts[slot + 1]);

    private ReadOnlySpan<int> AddSquare(double weight, int slot, ReadOnlySpan<int> targets, Span<double> hessian)
    {
        var g = GradientOf(slot);
        for (int i = 0, t = 0; weight != 0 && i < g.Length; i++)
        {
            double scaled = weight * g[i];
            for (int j = 0; j <= i; j++)
            {
                hessian[targets[t++]] += scaled * g[j];
            }
        }

        return targets[(g.Length * (g.Length + 1) / 2)..];
    }

    private ReadOnlySpan<int> AddProduct(double weight, int a, int b, ReadOnlySpan<int> targets, Span<double> hessian)
    {
        ReadOnlySpan<double> left = GradientOf(a), right = GradientOf(b);
        ReadOnlySpan<int> leftVariables = layout.Supports.Row(a), rightVariables = layout.Supports.Row(b);
        for (int i = 0, t = 0; weight != 0 && i < left.Length; i++)
        {
            double scaled = weight * left[i];
            for (int j = 0; j < right.Length; j++)
            {
                hessian[targets[t++]] += (leftVariables[i] == rightVariables[j] ? 2 * scaled : scaled) * right[j];
            }
        }

        return targets[(left.Length * right.Length)..];
    }

    private void ComputePartials()
    {
        for (int k = 0; !hasPartials && k < partials.Length; k++)
        {
            var (op, constant) = tape.Instructions[k];
            if (op == Op.Add)
            {
                continue;
            }

            int e = tape.EdgeStarts[k];
            bool unary = tape.EdgeStarts[k + 1] == e + 1;
            double a = values[tape.EdgeSlots[e]];
            if (op == Op.If)
            {
                (edgePartials[e + 1], edgePartials[e + 2]) = a != 0 ? (1, 0) : (0, 1);
                continue;
            }

            partials[k] = unary && op == Op.Power
                ? Operations.DifferentiateByBase(a, constant)
                : Operations.Differentiate(op, a, unary ? 0 : values[tape.EdgeSlots[e + 1]], values[tape.VariableCount + k]);
            edgePartials[e] = partials[k].A;
            if (!unary)
            {
                edgePartials[e + 1] = partials[k].B;
            }
        }

        hasPartials = true;
    }

    private double[] PropagateGradients()
    {
        double[] g = gradients ??= new double[layout.Supports.Count];
        if (hasGradients)
        {
            return g;
        }

        ComputePartials();
        g.AsSpan(0, tape.VariableCount).Fill(1);
        g.AsSpan(tape.VariableCount).Clear();
        int[] supports = layout.Supports.RowStarts, targets = layout.GradientTargets, slots = tape.EdgeSlots;
        for (int e = 0, t = 0; e < slots.Length; e++)
        {
            int first = supports[slots[e]], end = supports[slots[e] + 1];
            double partial = edgePartials[e];
            if (partial == 0)
            {
                t += end - first;
                continue;
            }

            for (int source = first; source < end; source++)
            {
                g[targets[t++]] += partial * g[source];
            }
        }

        hasGradients = true;
        return g;
    }

    private void PropagateAdjoints(double objectiveWeight, ReadOnlySpan<double> rowWeights)
    {
        ComputePartials();
        double[] bar = adjoints;
        Array.Clear(bar);
        tape.Outputs.AddTransposed(rowWeights, bar);
        tape.Outputs.AddRow(tape.ObjectiveOutput, objectiveWeight, bar);
        int[] starts = tape.EdgeStarts, slots = tape.EdgeSlots;
        for (int k = partials.Length - 1; k >= 0; k--)
        {
            double adjoint = bar[tape.VariableCount + k];
            for (int e = starts[k]; adjoint != 0 && e < starts[k + 1]; e++)
            {
                bar[slots[e]] += edgePartials[e] == 0 ? 0 : adjoint * edgePartials[e];
            }
        }
    }
}
