using Perp.Formats.Expressions;
using Perp.Solver.Engine.Numerics.Sparse;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Formats.Ampl;

/// <summary>A run of items in <see cref="NlExpressions"/>.</summary>
internal readonly record struct NlSpan(int Start, int End);

/// <summary>
/// The expressions of an .nl file, which are in prefix order. They are stored as they are read, since segments come in any order, and
/// built from their last item to their first with a stack. Neither step recurses, so a sum may be nested to any depth.
/// </summary>
internal sealed class NlExpressions(NlScanner scanner, int variables, int definedVariables, ReadLimits limits)
{
    private const int Constant = -1, Variable = -2, Term = -3;
    private const int Min = 11, Max = 12, If = 35, Sum = 54, Square = 77;

    private readonly List<Item> items = [];
    private readonly Stack<int> operands = new();

    public ExpressionGraph Graph { get; } = new();

    /// <summary>The nodes of the defined variables that are built so far.</summary>
    public List<int> Defined { get; } = [];

    public NlSpan ReadExpression()
    {
        int start = items.Count;
        for (long missing = 1; missing > 0; missing--)
        {
            char letter = scanner.Letter();
            var item = letter switch
            {
                'n' => new Item(Constant, 0, scanner.Finite()),
                's' => new Item(Constant, 0, scanner.Short()),
                'l' => new Item(Constant, 0, scanner.Integer()),
                'v' => new Item(Variable, scanner.Index(variables + definedVariables, "variable"), 0),
                'o' => ReadOperator(),
                'f' => throw scanner.Fault("Imported functions are not supported."),
                'h' => throw scanner.Fault("Strings are not supported."),
                _ => throw scanner.Fault($"Expected a number, a variable or an operator, but found {Text.Plain.Quote([letter])}."),
            };
            Add(item);
            missing += item.Code >= 0 ? item.Number : 0;
        }

        return new NlSpan(start, items.Count);
    }

    /// <summary>Lines of a variable and its coefficient.</summary>
    public NlSpan ReadTerms(int count, bool mayBeDefined)
    {
        int start = items.Count;
        for (int k = 0; k < count; k++)
        {
            Add(new Item(Term, scanner.Index(mayBeDefined ? variables + definedVariables : variables, "variable"), scanner.Finite()));
        }

        return new NlSpan(start, items.Count);
    }

    /// <summary>Each mention of a variable in an expression or in linear terms, those with the coefficient 0 too.</summary>
    public IEnumerable<int> VariablesOf(NlSpan span) =>
        from k in Enumerable.Range(span.Start, span.End - span.Start) where items[k].Code is Variable or Term select items[k].Number;

    /// <summary>The node of an expression plus linear terms.</summary>
    public int Build(NlSpan expression, NlSpan terms)
    {
        for (int k = expression.End - 1; k >= expression.Start; k--)
        {
            var (code, number, value) = items[k];
            operands.Push(code == Constant ? Graph.Constant(value) : code == Variable ? NodeOf(number) : Apply(code, number));
        }

        int sum = operands.Pop();
        for (int k = terms.Start; k < terms.End; k++)
        {
            // A coefficient of 0 only marks a variable of the nonlinear part.
            if (items[k] is (_, int variable, not 0 and double coefficient))
            {
                int term = coefficient == 1 ? NodeOf(variable) : Graph.Binary(Op.Multiply, Graph.Constant(coefficient), NodeOf(variable));
                sum = Graph.IsConstant(sum, out double before) && before == 0 ? term : Graph.Binary(Op.Add, sum, term);
            }
        }

        return sum;
    }

    private static Op? OperationOf(int code) => code switch
    {
        0 or Sum => Op.Add,
        1 => Op.Subtract,
        2 => Op.Multiply,
        3 => Op.Divide,
        5 or 76 or Square or 78 => Op.Power,
        Min => Op.Min,
        Max => Op.Max,
        15 => Op.Abs,
        16 => Op.Negate,
        20 => Op.Or,
        21 => Op.And,
        34 => Op.Not,
        If => Op.If,
        37 => Op.Tanh,
        38 => Op.Tan,
        39 => Op.Sqrt,
        40 => Op.Sinh,
        41 => Op.Sin,
        42 => Op.Log10,
        43 => Op.Log,
        44 => Op.Exp,
        45 => Op.Cosh,
        46 => Op.Cos,
        47 => Op.Atanh,
        48 => Op.Atan2,
        49 => Op.Atan,
        50 => Op.Asinh,
        51 => Op.Asin,
        52 => Op.Acosh,
        53 => Op.Acos,
        _ => null,
    };

    private static Token? ComparisonOf(int code) => code switch
    {
        22 => Token.Less,
        23 => Token.AtMost,
        24 => Token.Equal,
        28 => Token.AtLeast,
        29 => Token.Greater,
        30 => Token.NotEqual,
        _ => null,
    };

    private static string? UnsupportedName(int code) => code switch
    {
        4 => "mod",
        6 => "less",
        13 => "floor",
        14 => "ceil",
        >= 55 and <= 75 => ((string[])
        [
            "div", "precision", "round", "trunc", "count", "numberof", "symbolic numberof", "atleast", "atmost", "piecewise-linear term",
            "symbolic if", "exactly", "not atleast", "not atmost", "not exactly", "forall", "exists", "implies", "iff", "alldiff",
            "not alldiff",
        ])[code - 55],
        _ => null,
    };

    private Item ReadOperator()
    {
        int code = scanner.Integer();
        if (code is Min or Max or Sum)
        {
            scanner.EndLine();
            int length = scanner.Length();
            return length > 0 || code == Sum ? new Item(code, length, 0) : throw scanner.Fault("A min or max needs at least one operand.");
        }

        var op = OperationOf(code);
        if (op is null && ComparisonOf(code) is null)
        {
            throw scanner.Fault(
                UnsupportedName(code) is { } name ? $"The operator '{name}' (o{code}) is not supported." : $"Unknown operator o{code}.");
        }

        return new Item(code, code == If ? 3 : code == Square || op < Op.Add ? 1 : 2, 0);
    }

    private void Add(Item item)
    {
        items.Add(items.Count < limits.MaxNonzeros ? item : throw scanner.Fault(limits.Nonzeros.Message, limits.Nonzeros.Name));
        scanner.EndLine();
    }

    private int NodeOf(int variable) =>
        variable < variables ? Graph.Variable(variable)
        : variable - variables < Defined.Count ? Defined[variable - variables]
        : throw new DocumentException(
            $"nl.V{variables + Defined.Count}", $"A defined variable can use only earlier ones, but this uses v{variable}.");

    private int Apply(int code, int arity)
    {
        int node = arity == 0 ? Graph.Constant(0) : operands.Pop();
        if (OperationOf(code) is not Op op)
        {
            return Functions.Compare(Graph, ComparisonOf(code)!.Value, node, operands.Pop());
        }

        if (code is If or Square || op < Op.Add)
        {
            return code == If ? Graph.If(node, operands.Pop(), operands.Pop())
                : code == Square ? Graph.Binary(op, node, Graph.Constant(2))
                : Graph.Unary(op, node);
        }

        for (int k = 1; k < arity; k++)
        {
            node = Graph.Binary(op, node, operands.Pop());
        }

        return node;
    }

    /// <summary>
    /// A constant and its value, a variable and its index, a term with both, or an operator's code and its number of operands.
    /// </summary>
    private readonly record struct Item(int Code, int Number, double Value);
}
