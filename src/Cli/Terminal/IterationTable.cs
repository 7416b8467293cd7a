using Perp.Solver.Engine;

namespace Perp.Cli.Terminal;

/// <summary>Prints each line of a history as it comes, with the heading again after every screenful.</summary>
internal sealed class IterationTable(Screen screen, bool toError) : IProgress<Iteration>
{
    private const int LinesPerHeading = 40;

    private int printed;

    public void Report(Iteration line)
    {
        if (printed++ % LinesPerHeading == 0)
        {
            Print(Style.Faint, "iter", "stage", "lambda", "objective", "violation", "residual", "inner", "seconds");
        }

        Print(
            Style.Plain, $"{line.Sequence}", line.Stage, Figure.Rough(line.Lambda), Figure.Precise(line.Objective),
            Figure.Rough(line.Violation), Figure.Rough(line.StationarityResidual), $"{line.InnerIterations}",
            Figure.Seconds(line.ElapsedSeconds));
    }

    private void Print(Style style, params ReadOnlySpan<string> cells)
    {
        string text = $"{cells[0],5}  {cells[1],-11} {cells[2],8} {cells[3],16} {cells[4],9} {cells[5],8} {cells[6],6} {cells[7],8}";
        if (toError)
        {
            screen.Error(text, style);
        }
        else
        {
            screen.Line(text, style);
        }
    }
}
