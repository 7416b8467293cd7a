namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>
/// Runs a tape forwards for values and gradients, and backwards for adjoints. A zero weight never multiplies anything,
/// so the side of an if, min or max that is not taken may be undefined.
/// </summary>
internal sealed class TapeEvaluator(Tape tape, DerivativeLayout layout)
{
    private readonly double[] values = new double[tape.SlotCount], adjoints = new double[tape.SlotCount];
    private readonly double[] edgePartials = [.. tape.EdgeWeights];
    private readonly double[] secondPartials = new double[layout.CurvedBlocks.Length];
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
        double[] g = PropagateGradients();
        PropagateAdjoints(objectiveWeight, rowWeights);
        var (supports, variables, blocks, t) = (layout.Supports.RowStarts, layout.Supports.Columns, layout.CurvedBlocks, 0);
        ReadOnlySpan<double> bar = adjoints.AsSpan(tape.VariableCount);
        for (int k = 0; k < blocks.Length; k++)
        {
            var (instruction, partial, a, b) = blocks[k];
            var (left, leftEnd, right, rightEnd) = (supports[a], supports[a + 1], supports[b], supports[b + 1]);
            double weight = bar[instruction] == 0 ? 0 : bar[instruction] * secondPartials[k];
            if (weight == 0)
            {
                t += partial == SecondPartial.AB ? (leftEnd - left) * (rightEnd - right) : (leftEnd - left) * (leftEnd - left + 1) / 2;
                continue;
            }

            for (int i = left; i < leftEnd; i++)
            {
                // A square fills a triangle. A product fills a rectangle, and meets its mirror image on the diagonal.
                double scaled = weight * g[i];
                var (end, mirrored) = partial == SecondPartial.AB ? (rightEnd, variables[i]) : (i + 1, -1);
                for (int j = right; j < end; j++)
                {
                    hessian[targets[t++]] += (variables[j] == mirrored ? 2 * scaled : scaled) * g[j];
                }
            }
        }
    }

    private void ComputePartials()
    {
        var (instructions, starts, slots, blocks) = (tape.Instructions, tape.EdgeStarts, tape.EdgeSlots, layout.CurvedBlocks);
        var (v, first, second) = (values, edgePartials, secondPartials);
        for (int k = hasPartials ? instructions.Length : 0, block = 0; k < instructions.Length; k++)
        {
            var (op, constant) = instructions[k];
            int e = starts[k];
            if (op == Op.Multiply)
            {
                (first[e], first[e + 1], second[block++]) = (v[slots[e + 1]], v[slots[e]], 1);
            }
            else if (op == Op.If)
            {
                (first[e + 1], first[e + 2]) = v[slots[e]] != 0 ? (1, 0) : (0, 1);
            }
            else if (op != Op.Add)
            {
                bool unary = starts[k + 1] == e + 1;
                var partials = unary && op == Op.Power
                    ? Operations.DifferentiateByBase(v[slots[e]], constant)
                    : Operations.Differentiate(op, v[slots[e]], unary ? 0 : v[slots[e + 1]], v[tape.VariableCount + k]);
                first[e] = partials.A;
                if (!unary)
                {
                    first[e + 1] = partials.B;
                }

                for (; block < blocks.Length && blocks[block].Instruction == k; block++)
                {
                    var partial = blocks[block].Partial;
                    second[block] = partial == SecondPartial.AA ? partials.AA : partial == SecondPartial.AB ? partials.AB : partials.BB;
                }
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
        for (int k = tape.Instructions.Length - 1; k >= 0; k--)
        {
            double adjoint = bar[tape.VariableCount + k];
            for (int e = starts[k]; adjoint != 0 && e < starts[k + 1]; e++)
            {
                bar[slots[e]] += edgePartials[e] == 0 ? 0 : adjoint * edgePartials[e];
            }
        }
    }
}
