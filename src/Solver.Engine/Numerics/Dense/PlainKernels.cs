using System.Runtime.CompilerServices;

namespace Perp.Solver.Engine.Numerics.Dense;

/// <summary>The kernels as their definitions read, for tiny matrices and for machines without SIMD.</summary>
internal sealed unsafe class PlainKernels : PanelKernels
{
    public static PlainKernels Instance { get; } = new();

    public override void SubtractProduct(Panel source, double* d, Interval rows, Interval columns, Panel target)
    {
        for (int i = rows.Start; i < rows.End; i++)
        {
            for (int j = columns.Start; j < columns.End && j <= i; j++)
            {
                target[i - columns.Start, j - columns.Start] -= Product(source, d, i, j, source.Width);
            }
        }
    }

    public override void ScatterProduct(Panel source, double* d, Interval rows, Interval columns, Panel target, int* indices, int* places)
    {
        for (int i = rows.Start; i < rows.End; i++)
        {
            for (int j = columns.Start; j < columns.End && j <= i; j++)
            {
                target[places[indices[i]], places[indices[j]]] -= Product(source, d, i, j, source.Width);
            }
        }
    }

    public override bool FactorRows(Panel panel, Interval rows, double* d, ref PivotRule rule)
    {
        for (int j = 0; j < panel.Width && j < rows.End; j++)
        {
            if (j >= rows.Start)
            {
                d[j] = panel[j, j] - Product(panel, d, j, j, j);
                if (!rule.Accept(ref d[j], j))
                {
                    return false;
                }
            }

            for (int i = Math.Max(rows.Start, j + 1); i < rows.End; i++)
            {
                panel[i, j] = (panel[i, j] - Product(panel, d, i, j, j)) / d[j];
            }
        }

        return true;
    }

    public override void SubstituteForward(Panel panel, double* x)
    {
        for (int j = 0; j < panel.Width; j++)
        {
            for (int i = j + 1; i < panel.Rows; i++)
            {
                x[i] -= panel[i, j] * x[j];
            }
        }
    }

    public override void SubstituteBackward(Panel panel, double* x)
    {
        for (int j = panel.Width - 1; j >= 0; j--)
        {
            double sum = x[j];
            for (int i = panel.Rows - 1; i > j; i--)
            {
                sum -= panel[i, j] * x[i];
            }

            x[j] = sum;
        }
    }

    public override void Rotate(Panel panel, Interval rows, Interval columns, Panel vectors, ReadOnlySpan<int> active, Rotation* rotations)
    {
        for (int j = columns.Start; j < columns.End; j++)
        {
            for (int a = 0; a < active.Length; a++)
            {
                var rotation = rotations[(j * active.Length) + a];
                for (int i = rows.Start; i < rows.End; i++)
                {
                    rotation.Apply(ref panel[i, j], ref vectors[i, active[a]]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Product(Panel panel, double* d, int i, int j, int depth)
    {
        double* left = panel.Data + Panel.Offset(i, 0, panel.Width), right = panel.Data + Panel.Offset(j, 0, panel.Width);
        double sum = 0;
        for (int k = 0; k < depth; k++)
        {
            sum += left[8 * k] * d[k] * right[8 * k];
        }

        return sum;
    }
}
