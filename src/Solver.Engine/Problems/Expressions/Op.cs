namespace Perp.Solver.Engine.Problems.Expressions;

/// <summary>The operation of an expression node.</summary>
internal enum Op : byte
{
    Constant,
    Variable,

    // One argument.
    Negate,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Abs,
    Not,

    // Two arguments. A test is worth 1 or 0.
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,

    // A test and two values.
    If,
}
