using System.Runtime.CompilerServices;
using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Expressions;

namespace Perp.Formats.Expressions;

/// <summary>A relation's limit: a number, or the node of a formula in parameters, whose value is not known yet.</summary>
internal readonly record struct RangeEnd(double Value, int? Node = null);

/// <summary>
/// Parses expressions into a graph. Sums, products and runs of signs are loops; only nesting recurses, and it is capped.
/// <code>
/// sum     = product { (+ | -) product }
/// product = signed { (* | /) signed }
/// signed  = { + | - } atom [ ^ signed ]
/// atom    = number | name | ( sum ) | function ( sum { , sum } ) | if ( sum comparison sum , sum , sum )
/// </code>
/// </summary>
internal sealed class ExpressionParser(ExpressionGraph graph, Scope scope, ReadLimits limits)
{
    private readonly ExpressionLexer lexer = new();
    private int depth;

    public int ParseExpression(string text)
    {
        Begin(text, "expression");
        int node = Sum();
        return lexer.Token == Token.End ? node : throw Unexpected("an operator");
    }

    public (RangeEnd Lower, int Body, RangeEnd Upper) ParseRelation(string text)
    {
        Begin(text, "relation");
        var left = Side();
        var comparison = Comparison();
        int middle = Sum();
        if (lexer.Token == Token.End)
        {
            int body = graph.IsConstant(middle, out double subtracted) && subtracted == 0
                ? left.Node
                : graph.Binary(Op.Subtract, left.Node, middle);
            const double None = double.PositiveInfinity;
            return (new(comparison == Token.AtMost ? -None : 0), body, new(comparison == Token.AtLeast ? None : 0));
        }

        int secondStart = lexer.Start;
        if (Comparison() != comparison || comparison == Token.Equal)
        {
            throw lexer.Fault("A range has <= twice or >= twice.", secondStart);
        }

        var right = Side();
        if (lexer.Token != Token.End)
        {
            throw lexer.IsComparison ? lexer.Fault("A relation has at most two comparisons.") : Unexpected("an operator");
        }

        RangeEnd first = EndOfRange(left), last = EndOfRange(right);
        return comparison == Token.AtMost ? (first, middle, last) : (last, middle, first);
    }

    private void Begin(string text, string kind)
    {
        depth = 0;
        lexer.Begin(text);
        if (lexer.Token == Token.End)
        {
            throw new ExpressionException(null, $"The {kind} is missing.");
        }
    }

    private (int Node, int Start, bool HasVariables) Side()
    {
        var (start, uses) = (lexer.Start, scope.VariableUses);
        return (Sum(), start, scope.VariableUses > uses);
    }

    private RangeEnd EndOfRange((int Node, int Start, bool HasVariables) side) => graph.IsConstant(side.Node, out double value) switch
    {
        true when !double.IsNaN(value) => new(value),
        false when !side.HasVariables => new(0, side.Node),
        _ => throw lexer.Fault("The ends of a range must be numbers or parameters. Write two constraints instead.", side.Start),
    };

    private Token Comparison()
    {
        var token = lexer.Token;
        if (token is not (Token.AtMost or Token.AtLeast or Token.Equal))
        {
            throw lexer.IsComparison
                ? lexer.Fault($"A constraint cannot use '{lexer.Text}'. Use <=, >= or ==.")
                : Unexpected("<=, >= or ==");
        }

        lexer.Next();
        return token;
    }

    private int Sum()
    {
        int node = Product();
        while (lexer.Token is Token.Plus or Token.Minus)
        {
            var op = lexer.Token == Token.Plus ? Op.Add : Op.Subtract;
            lexer.Next();
            node = graph.Binary(op, node, Product());
        }

        return node;
    }

    private int Product()
    {
        int node = Signed();
        while (lexer.Token is Token.Times or Token.Divide)
        {
            var op = lexer.Token == Token.Times ? Op.Multiply : Op.Divide;
            lexer.Next();
            node = graph.Binary(op, node, Signed());
        }

        return node;
    }

    /// <summary>Every recursion and every term passes through here, so this is where the limits are kept.</summary>
    private int Signed()
    {
        if (depth++ > limits.MaxNesting || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw lexer.Fault(limits.Nesting.Message, limit: limits.Nesting.Name);
        }

        if (graph.Count > limits.MaxNonzeros)
        {
            throw lexer.Fault(limits.Nonzeros.Message, limit: limits.Nonzeros.Name);
        }

        bool negative = false;
        for (; lexer.Token is Token.Plus or Token.Minus; lexer.Next())
        {
            negative ^= lexer.Token == Token.Minus;
        }

        int node = Atom();
        if (lexer.Token == Token.Power)
        {
            lexer.Next();
            node = graph.Binary(Op.Power, node, Signed());
        }

        depth--;
        return negative ? graph.Unary(Op.Negate, node) : node;
    }

    private int Atom()
    {
        int start = lexer.Start, node;
        var text = lexer.Text;
        switch (lexer.Token)
        {
            case Token.Number:
                node = graph.Constant(lexer.Number);
                lexer.Next();
                return node;
            case Token.Open:
                lexer.Next();
                node = Sum();
                Close(start);
                return node;
            case Token.Name:
                lexer.Next();
                return lexer.Token == Token.Open ? Call(text, start) : Resolve(text, start);
            default:
                throw lexer.Fault($"Expected a number, a name or '(', but found {Found()}.");
        }
    }

    private int Resolve(ReadOnlySpan<char> name, int start) => scope.TryResolve(name, out int node) is not { } fault
        ? node
        : throw lexer.Fault(Functions.Find(name) is null ? fault : $"{fault} To call the function, write {name}(…).", start);

    private int Call(ReadOnlySpan<char> name, int start)
    {
        var op = Functions.Find(name) ?? throw NotAFunction(name, start);
        int open = lexer.Start, arity = op == Op.If ? 3 : op >= Op.Add ? 2 : 1;
        lexer.Next();
        int first = op == Op.If ? Test() : Sum();
        int second = arity >= 2 ? NextArgument(name, arity) : -1, third = arity == 3 ? NextArgument(name, arity) : -1;
        if (lexer.Token == Token.Comma)
        {
            throw WrongArity(name, arity);
        }

        Close(open);
        return arity == 1 ? graph.Unary(op, first) : arity == 2 ? graph.Binary(op, first, second) : graph.If(first, second, third);
    }

    private int NextArgument(ReadOnlySpan<char> function, int arity)
    {
        if (lexer.Token != Token.Comma)
        {
            throw lexer.Token == Token.Close ? WrongArity(function, arity) : Unexpected("','");
        }

        lexer.Next();
        return Sum();
    }

    private int Test()
    {
        int left = Sum();
        var comparison = lexer.IsComparison
            ? lexer.Token
            : throw lexer.Fault("The first argument of 'if' is a comparison, as in if(x <= 0, a, b).");
        lexer.Next();
        return Functions.Compare(graph, comparison, left, Sum());
    }

    private void Close(int open)
    {
        if (lexer.Token != Token.Close)
        {
            throw lexer.Token == Token.End ? lexer.Fault("This '(' is never closed.", open) : Unexpected("')'");
        }

        lexer.Next();
    }

    private ExpressionException NotAFunction(ReadOnlySpan<char> name, int start) => lexer.Fault(
        scope.Contains(name)
            ? $"{Plain.Quote(name)} is not a function. To multiply, write * before the '('."
            : $"Unknown function {Plain.Quote(name)}.{Spelling.Suggest(name is "ln" ? "log" : Spelling.Nearest(name, Functions.Names))}",
        start);

    private ExpressionException WrongArity(ReadOnlySpan<char> function, int arity) =>
        lexer.Fault(
            $"'{function}' takes {Plain.Count(arity, "argument")}.{(lexer.IsCommaBetweenDigits ? " " + Numbers.DecimalComma : "")}");

    /// <summary>The token follows a complete operand.</summary>
    private ExpressionException Unexpected(string expected) => lexer.Fault(lexer.Token switch
    {
        Token.Number or Token.Name or Token.Open => $"An operator is missing before {Found()}. A product needs its *, as in 2*x.",
        Token.Comma when lexer.IsCommaBetweenDigits => Numbers.DecimalComma,
        Token.Close when depth == 0 => "This ')' has no '('.",
        _ => $"Expected {expected}, but found {Found()}.",
    });

    private string Found() => lexer.Token == Token.End ? "the end" : Plain.Quote(lexer.Text);
}
