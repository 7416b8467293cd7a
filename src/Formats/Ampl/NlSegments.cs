using Perp.Formats.Documents;
using Perp.Formats.Text;
using Perp.Solver.Engine.Problems.Sets;

namespace Perp.Formats.Ampl;

/// <summary>
/// A row that is the h of a pair, whose g is a variable. The flags say which of the variable's bounds are the pair's limits.
/// </summary>
internal readonly record struct NlPair(int Row, int Variable, bool HasLower, bool HasUpper);

/// <summary>The body of an .nl file, read and checked for completeness, but not yet given a meaning.</summary>
internal sealed class NlSegments
{
    private readonly NlScanner scanner;
    private readonly NlHeader header;
    private readonly HashSet<(char, int)> seen = [];
    private long jacobianNonzeros, gradientNonzeros;

    public NlSegments(NlScanner scanner, NlHeader header, ReadLimits limits)
    {
        (this.scanner, this.header) = (scanner, header);
        Expressions = new NlExpressions(scanner, header.Variables, header.DefinedVariables, limits);
        Rows = new Function[header.Rows];
        Objectives = new Function[header.Objectives];
        Defined = new Function[header.DefinedVariables];
        Start = new double[header.Variables];
        Bounds = new Limits(new double[header.Variables], new double[header.Variables]);
        RowLimits = new Limits(new double[header.Rows], new double[header.Rows]);
        while (!scanner.AtEnd)
        {
            ReadSegment();
        }

        CheckComplete();
    }

    public NlExpressions Expressions { get; }

    public Function[] Rows { get; }

    public Function[] Objectives { get; }

    public Function[] Defined { get; }

    public double[] Start { get; }

    public Limits Bounds { get; }

    public Limits RowLimits { get; }

    /// <summary>In the order of their rows.</summary>
    public List<NlPair> Pairs { get; } = [];

    public NlOrderedSets OrderedSets { get; } = new();

    private void ReadSegment()
    {
        char letter = scanner.Letter();
        scanner.Segment = (char.IsAsciiLetter(letter) ? letter : '?', -1);
        int index = letter switch
        {
            'C' or 'J' => scanner.Index(Rows.Length, "constraint"),
            'O' or 'G' => scanner.Index(Objectives.Length, "objective"),
            'V' => scanner.Index(header.Variables + Defined.Length, "variable"),
            _ => -1,
        };
        scanner.Segment = (scanner.Segment.Letter, index);
        if (letter != 'S' && !seen.Add((letter, index)))
        {
            throw scanner.Fault("This segment occurs twice.");
        }

        switch (letter)
        {
            case 'C': Rows[index].Expression = ReadExpression(); break;
            case 'O': (Objectives[index].Maximize, Objectives[index].Expression) = (scanner.Integer() != 0, ReadExpression()); break;
            case 'V': ReadDefined(index - header.Variables); break;
            case 'J': Rows[index].Terms = ReadTerms(ref jacobianNonzeros); break;
            case 'G': Objectives[index].Terms = ReadTerms(ref gradientNonzeros); break;
            case 'r': ReadLimits(RowLimits); break;
            case 'b': ReadLimits(Bounds); break;
            case 'x': ReadLines(scanner.Length(), () => Start[scanner.Index(Start.Length, "variable")] = scanner.Finite()); break;
            case 'd': ReadLines(scanner.Length(), () => _ = (scanner.Index(Rows.Length, "constraint"), scanner.Bound())); break;
            case 'k' or 'K': ReadLines(scanner.Length(), () => scanner.Integer()); break;
            case 'S': ReadSuffix(); break;
            case 'F': throw scanner.Fault("Imported functions are not supported.");
            case 'L': throw scanner.Fault("Logical constraints are not supported.");
            default: throw scanner.Fault($"Expected the letter of a segment, but found {Plain.Quote([letter])}.");
        }
    }

    private NlSpan ReadExpression()
    {
        scanner.EndLine();
        return Expressions.ReadExpression();
    }

    private NlSpan ReadTerms(ref long total)
    {
        int count = scanner.Length();
        total += count;
        scanner.EndLine();
        return Expressions.ReadTerms(count, mayBeDefined: false);
    }

    private void ReadDefined(int index)
    {
        if (index < 0)
        {
            throw scanner.Fault("Defined variables are numbered after the ordinary ones.");
        }

        int count = scanner.Length();
        scanner.Integer();
        scanner.EndLine();
        Defined[index].Terms = Expressions.ReadTerms(count, mayBeDefined: true);
        Defined[index].Expression = Expressions.ReadExpression();
    }

    private void ReadLines(int count, Action readLine)
    {
        scanner.EndLine();
        for (int k = 0; k < count; k++)
        {
            readLine();
            scanner.EndLine();
        }
    }

    private void ReadLimits(Limits limits)
    {
        const double None = double.PositiveInfinity;
        int i = 0;
        ReadLines(limits.Count, () =>
        {
            char kind = scanner.Letter();
            double first = kind is '0' or '1' or '2' or '4' ? scanner.Bound() : 0;
            (limits.Lower[i], limits.Upper[i]) = kind switch
            {
                '0' => (first, scanner.Bound()),
                '1' => (-None, first),
                '2' => (first, None),
                '3' => (-None, None),
                '4' => (first, first),
                '5' when ReferenceEquals(limits, RowLimits) => ReadPair(i),
                _ => throw scanner.Fault($"Expected the kind of a bound, but found {Plain.Quote([kind])}."),
            };
            i += Faults.OfInterval(limits.Lower[i], limits.Upper[i]) is { } fault ? throw scanner.Fault(fault) : 1;
        });
    }

    private (double, double) ReadPair(int row)
    {
        int flags = scanner.Integer(), variable = scanner.Integer();
        if ((uint)flags > 3 || variable < 1 || variable > header.Variables)
        {
            throw scanner.Fault(
                $"A pair is '5 k j', with k from 0 to 3 and j from 1 to {header.Variables}, but this is '5 {flags} {variable}'.");
        }

        Pairs.Add(new NlPair(row, variable - 1, (flags & 1) != 0, (flags & 2) != 0));
        return (double.NegativeInfinity, double.PositiveInfinity);
    }

    /// <summary>Suffixes are hints, except those that declare special ordered sets, without which the model would be another.</summary>
    private void ReadSuffix()
    {
        const int Subject = 3, OnVariables = 0, RealValued = 4;
        int kind = scanner.Integer(), count = scanner.Length();
        string name = scanner.Name();
        bool isReal = (kind & RealValued) != 0;
        if ((kind & Subject) != OnVariables || !NlOrderedSets.Reads(name))
        {
            ReadLines(count, () => _ = (scanner.Integer(), isReal ? scanner.Bound() : scanner.Integer()));
            return;
        }

        ReadLines(count, () =>
        {
            int variable = scanner.Index(header.Variables, "variable");
            if (OrderedSets.TryAdd(name, variable, isReal ? scanner.Finite() : scanner.Integer()) is { } fault)
            {
                throw scanner.Fault(fault);
            }
        });
    }

    private void CheckComplete()
    {
        string? missing = Missing('C', 0, Rows.Length) ?? Missing('O', 0, Objectives.Length)
            ?? Missing('V', header.Variables, Defined.Length)
            ?? (!seen.Contains(('b', -1)) ? "segment b"
            : Rows.Length > 0 && !seen.Contains(('r', -1)) ? "segment r"
            : jacobianNonzeros < header.JacobianNonzeros && !IsWholeFileOfScip() ? "part of the J segments"
            : gradientNonzeros < header.GradientNonzeros ? "part of the G segments"
            : null);
        if (missing is not null)
        {
            throw new DocumentException(
                "nl", $"The file lacks {missing}, which its header calls for: it is cut off, or the header is wrong.");
        }
    }

    /// <summary>
    /// SCIP counts the variables of its nonlinear rows in the header, but gives those rows no J segment. Another writer's file that is cut
    /// off before its J segments would look the same and have lost its linear terms. So SCIP's other marks must be there too: it writes no
    /// k segment, and counts the rows' nonlinear variables again for an objective that is linear.
    /// </summary>
    private bool IsWholeFileOfScip()
    {
        var (inRows, inObjectives, _) = header.NonlinearVariables;
        if (seen.Contains(('k', -1)) || seen.Contains(('K', -1)) || header.NonlinearObjectives > 0 || inObjectives != inRows)
        {
            return false;
        }

        int[] unlisted = [.. Enumerable.Range(0, Rows.Length).Where(row => !seen.Contains(('J', row)))];
        if (Array.TrueForAll(unlisted, row => row < header.NonlinearRows))
        {
            return true;
        }

        // A linear row without terms is empty or lost, and only the count tells which. SCIP may count a variable at each mention, a
        // leeway that could hide a cut unless what follows the rows is there.
        bool isPastRows = unlisted[^1] < Rows.Length - 1 || seen.Contains(('G', 0));
        var mentions = unlisted.Select(row => Expressions.VariablesOf(Rows[row].Expression));
        return jacobianNonzeros + mentions.Sum(each => (isPastRows ? each : each.Distinct()).LongCount()) >= header.JacobianNonzeros;
    }

    private string? Missing(char letter, int first, int count)
    {
        for (int index = first; index < first + count; index++)
        {
            if (!seen.Contains((letter, index)))
            {
                return $"segment {letter}{index}";
            }
        }

        return null;
    }

    /// <summary>A row, an objective or a defined variable: a nonlinear part plus linear terms.</summary>
    internal struct Function
    {
        public NlSpan Expression;
        public NlSpan Terms;
        public bool Maximize;
    }
}
