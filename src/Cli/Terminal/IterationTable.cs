using Perp.Solver.Engine;

namespace Perp.Cli.Terminal;

/// <summary>
/// Prints each line of a history as it comes, with the heading again after every screenful. Once a search with a bound has begun, the
/// bound stands beside the objective and takes the room of λ and the residual, so that a line still fits 80 columns.
/// </summary>
internal sealed class IterationTable(Screen screen, bool toError) : IProgress<Iteration>
{
    private const int LinesPerHeading = 40;

    private int printed;
    private bool showsBound;

    public void Report(Iteration line)
    {
        if (!showsBound && line is { Bound: not null, Stage: "bound" or "search" })
        {
            (showsBound, printed) = (true, 0);
        }

        if (printed++ % LinesPerHeading == 0)
        {
            Print(Style.Faint, "iter", "stage", Figures("lambda", "objective", "bound", "violation", "residual"), "inner", "seconds");
        }

        string figures = Figures(
            Figure.Rough(line.Lambda), Figure.Precise(line.Objective), Figure.Precise(line.Bound), Figure.Rough(line.Violation),
            Figure.Rough(line.StationarityResidual));
        Print(Style.Plain, $"{line.Sequence}", line.Stage, figures, $"{line.InnerIterations}", Figure.Seconds(line.ElapsedSeconds));
    }

    private string Figures(string lambda, string objective, string bound, string violation, string residual) =>
        showsBound ? $"{objective,17} {bound,16} {violation,9}" : $"{lambda,8} {objective,16} {violation,9} {residual,8}";

    private void Print(Style style, string sequence, string stage, string figures, string inner, string seconds)
    {
        string text = $"{sequence,5}  {stage,-11} {figures} {inner,6} {seconds,8}";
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
