using System.Globalization;
using Perp.Formats.Text;

namespace Perp.Formats.Expressions;

internal enum Token
{
    End,
    Number,
    Name,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Open,
    Close,
    Comma,

    // The comparisons come last.
    AtMost,
    AtLeast,
    Equal,
    Less,
    Greater,
    NotEqual,
}

/// <summary>Splits an expression into tokens. The signs that come with text pasted from a paper mean what they look like.</summary>
internal sealed class ExpressionLexer
{
    private string text = "";
    private int end;

    public Token Token { get; private set; }

    /// <summary>The position of the token's first character.</summary>
    public int Start { get; private set; }

    public double Number { get; private set; }

    public ReadOnlySpan<char> Text => text.AsSpan(Start, end - Start);

    public bool IsComparison => Token >= Token.AtMost;

    public bool IsCommaBetweenDigits =>
        Token == Token.Comma && Start > 0 && char.IsAsciiDigit(text[Start - 1]) && char.IsAsciiDigit(At(end));

    public void Begin(string expression)
    {
        (text, end) = (expression, 0);
        Next();
    }

    public void Next()
    {
        while (end < text.Length && Names.IsSpace(text[end]))
        {
            end++;
        }

        Start = end;
        Token = end == text.Length ? Token.End
            : char.IsAsciiDigit(text[end]) || (text[end] == '.' && char.IsAsciiDigit(At(end + 1))) ? ReadNumber()
            : ReadSign() ?? ReadName();
    }

    /// <summary>Columns count characters as people see them, so a surrogate pair is one.</summary>
    public ExpressionException Fault(string cause, int? position = null, string? limit = null)
    {
        int column = 1;
        foreach (char c in text.AsSpan(0, position ?? Start))
        {
            column += char.IsLowSurrogate(c) ? 0 : 1;
        }

        return new ExpressionException(column, cause, limit);
    }

    private char At(int position) => position < text.Length ? text[position] : '\0';

    private Token? ReadSign()
    {
        (Token? token, int length) = (text[end], At(end + 1)) switch
        {
            ('*', '*') => (Token.Power, 2),
            ('<', '=') => (Token.AtMost, 2),
            ('>', '=') => (Token.AtLeast, 2),
            ('=', '=') => (Token.Equal, 2),
            ('!', '=') => (Token.NotEqual, 2),
            ('+', _) => (Token.Plus, 1),
            ('-' or '−' or '–' or '‐' or '‑', _) => (Token.Minus, 1),
            ('*' or '×' or '·' or '⋅' or '∙' or '∗', _) => (Token.Times, 1),
            ('/' or '÷' or '∕', _) => (Token.Divide, 1),
            ('^', _) => (Token.Power, 1),
            ('(', _) => (Token.Open, 1),
            (')', _) => (Token.Close, 1),
            (',', _) => (Token.Comma, 1),
            ('≤' or '⩽' or '≦', _) => (Token.AtMost, 1),
            ('≥' or '⩾' or '≧', _) => (Token.AtLeast, 1),
            ('=', _) => (Token.Equal, 1),
            ('<', _) => (Token.Less, 1),
            ('>', _) => (Token.Greater, 1),
            ('≠', _) => (Token.NotEqual, 1),
            _ => ((Token?)null, 0),
        };
        end += length;
        return token;
    }

    private Token ReadNumber()
    {
        end = AfterDigits(end);
        end = At(end) == '.' ? AfterDigits(end + 1) : end;
        if (At(end) is 'e' or 'E')
        {
            int digits = At(end + 1) is '+' or '-' or '−' ? end + 2 : end + 1;
            end = char.IsAsciiDigit(At(digits)) ? AfterDigits(digits) : end;
        }

        Number =
            double.Parse(Text.Contains('−') ? Text.ToString().Replace('−', '-') : Text, NumberStyles.Float, CultureInfo.InvariantCulture);
        return double.IsFinite(Number) ? Token.Number : throw Fault($"The number {Plain.Quote(Text)} is too large.");
    }

    private int AfterDigits(int position)
    {
        while (char.IsAsciiDigit(At(position)))
        {
            position++;
        }

        return position;
    }

    private Token ReadName()
    {
        int stem = Names.StemLength(text.AsSpan(end));
        if (stem == 0)
        {
            string hint = text[end] switch
            {
                '²' or '³' => " Write a power as x^2.",
                '[' or ']' or '{' or '}' => " Group with round parentheses; a subscript follows its name without a space.",
                '⊥' => " A pair goes under 'complementarities', as its sides 'g' and 'h'.",
                _ => "",
            };
            throw Fault(
                $"The character {Plain.Quote(text.AsSpan(end, char.IsSurrogatePair(text, end) ? 2 : 1))} has no meaning here.{hint}");
        }

        end += stem;
        if (At(end) == '[')
        {
            end = text.IndexOf(']', end) is >= 0 and int close ? close + 1 : throw Fault("This '[' is never closed.", end);
        }

        return Token.Name;
    }
}
