using Perp.Solver.Engine.Numerics.Matrices;

namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>A tape in x alone. Its first instructions are constants, which hold the values of the listed parameters.</summary>
internal sealed record ParametricTape(Tape Tape, int[] Parameters)
{
    /// <summary>Stands for every degree above 2, and for whatever is no polynomial.</summary>
    private const int HigherDegree = 3;

    /// <summary>The degree in x of each slot of a tape in (x, p), which holds for all values of p.</summary>
    public static int[] Degrees(Tape whole, int variableCount)
    {
        int[] degrees = Vectors.Build(whole.SlotCount, slot => slot < variableCount ? 1 : 0);
        for (int k = 0; k < whole.Instructions.Length; k++)
        {
            var (op, constant) = whole.Instructions[k];
            var arguments = whole.Arguments(k);
            int highest = 0;
            foreach (int slot in arguments)
            {
                highest = Math.Max(highest, degrees[slot]);
            }

            degrees[whole.VariableCount + k] = op switch
            {
                _ when highest == 0 => 0,
                Op.Add => highest,
                Op.Multiply => Math.Min(HigherDegree, degrees[arguments[0]] + degrees[arguments[1]]),
                Op.Divide when degrees[arguments[1]] == 0 => highest,
                Op.If when degrees[arguments[0]] == 0 => highest,
                Op.Power when arguments.Length == 1 && constant == 2 && highest == 1 => 2,
                _ => HigherDegree,
            };
        }

        return degrees;
    }

    /// <summary>The terms of a tape in (x, p) that are chosen by their output and slot, with what they need; null for none.</summary>
    public static ParametricTape? Cut(Tape whole, int variableCount, Func<int, int, bool> isChosen)
    {
        var (outputs, terms) = (whole.Outputs, new Coordinates());
        bool[] needed = new bool[whole.SlotCount];
        for (int output = 0; output < outputs.RowCount; output++)
        {
            for (int e = outputs.Pattern.RowStarts[output]; e < outputs.Pattern.RowStarts[output + 1]; e++)
            {
                if (outputs.Pattern.Columns[e] is var slot && isChosen(output, slot))
                {
                    terms.Add(output, slot, outputs.Values[e]);
                    needed[slot] = true;
                }
            }
        }

        for (int k = whole.Instructions.Length - 1; k >= 0; k--)
        {
            foreach (int slot in needed[whole.VariableCount + k] ? whole.Arguments(k) : [])
            {
                needed[slot] = true;
            }
        }

        return terms.Count == 0 ? null : Copy(whole, variableCount, needed, terms);
    }

    public Tape At(double[] values)
    {
        Instruction[] instructions = [.. Tape.Instructions];
        for (int k = 0; k < Parameters.Length; k++)
        {
            instructions[k] = new Instruction(Op.Add, values[Parameters[k]]);
        }

        return Tape with { Instructions = instructions };
    }

    private static ParametricTape Copy(Tape whole, int variableCount, bool[] needed, Coordinates terms)
    {
        int[] slotOf = Vectors.Build(whole.SlotCount, slot => slot);
        List<Instruction> instructions = [];
        List<int> parameters = [], starts = [0], slots = [];
        List<double> weights = [];
        foreach (int slot in Vectors.Where(whole.SlotCount, slot => slot >= variableCount && needed[slot]))
        {
            slotOf[slot] = variableCount + instructions.Count;
            int k = slot - whole.VariableCount;
            if (k < 0)
            {
                parameters.Add(slot - variableCount);
                instructions.Add(new Instruction(Op.Add, 0));
            }
            else
            {
                instructions.Add(whole.Instructions[k]);
                for (int e = whole.EdgeStarts[k]; e < whole.EdgeStarts[k + 1]; e++)
                {
                    slots.Add(slotOf[whole.EdgeSlots[e]]);
                    weights.Add(whole.EdgeWeights[e]);
                }
            }

            starts.Add(slots.Count);
        }

        for (int e = 0; e < terms.Count; e++)
        {
            terms.Columns[e] = slotOf[terms.Columns[e]];
        }

        var outputs = terms.ToMatrix(whole.Outputs.RowCount, variableCount + instructions.Count);
        return new(new Tape(variableCount, [.. instructions], [.. starts], [.. slots], [.. weights], outputs), [.. parameters]);
    }
}
