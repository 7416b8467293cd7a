namespace Perp.Formats.Tests.Support;

/// <summary>Clean documents that use every field.</summary>
internal static class Samples
{
    public const string Mpcc = """
        {
          "name": "sample",
          "mpcc": {
            "variables": [{ "name": "x", "lower": 0, "upper": 2.5, "start": 1 }, "y", { "name": "λ[1,north]", "upper": "Infinity" }, "z"],
            "definitions": [{ "name": "d", "expression": "y - 1" }],
            "maximize": "-0.5*(x - 1)^2 - d^2 + if(z <= 0, sin(z), z)",
            "constraints": ["x + y <= 4", { "name": "band", "relation": "-3 <= x*y - λ[1,north] <= 3" }, "z >= -2e-1"],
            "complementarities": [{ "g": "x", "h": "y" }, { "name": "p", "variable": "x", "h": "z" },
              { "g": "z", "h": "d", "lower": "-Infinity", "upper": 7 }],
            "sets": [{ "ball": { "variables": ["y"], "center": [0.5], "radius": 3 } },
              { "simplex": { "variables": ["z", "λ[1,north]"], "total": 2 } }]
          },
          "options": { "method": "ll2SecondOrder", "timeLimitSeconds": 12.5, "warmStart": true, "starts": 3 }
        }
        """;

    public const string Parametric = """
        {
          "mpcc": {
            "parameters": [{ "name": "price", "value": 3 }, { "name": "cap[north, 1]", "value": 2.5 }],
            "variables": ["x", "y"],
            "definitions": [{ "name": "twice", "expression": "2*cap[north,1]" }],
            "maximize": "price*y - x^2 - y^2",
            "constraints": [{ "name": "band", "relation": "-cap[north,1] <= x + y <= twice" }],
            "complementarities": [{ "g": "x", "h": "y - price" }]
          }
        }
        """;

    public const string Qpcc = """
        {
          "qpcc": {
            "quadratic": [[1, 0.25], [0.25, 2]],
            "linear": [-1, -2],
            "constant": 1.5,
            "lower": [0, null], "upper": [null, 9], "start": [1, 0],
            "constraints": { "matrix": [[1, 1]], "lower": [null], "upper": [4] },
            "g": { "matrix": [[1, 0]], "offset": [0.5], "lower": [-1], "upper": [6] },
            "h": { "matrix": { "shape": [1, 2], "row": [0], "col": [1], "data": [3] }, "offset": [-2] },
            "sets": [{ "ball": { "variables": [0, 1], "radius": 5 } }]
          }
        }
        """;

    public const string DiscreteMpcc = """
        {
          "mpcc": {
            "variables": [{ "name": "open", "lower": 0, "upper": 1, "integer": true }, "a", { "name": "n", "integer": true }, "b"],
            "minimize": "open + 2*a + 3*n + 4*b",
            "sos": [{ "type": 2, "variables": ["b", "a", "n"] }, { "type": 1, "variables": ["a", "open"] }]
          }
        }
        """;

    public const string DiscreteQpcc = """
        {
          "qpcc": {
            "linear": [1, 2, 3, 4],
            "integer": [2, 0],
            "sos": [{ "type": 2, "variables": [3, 1, 2] }, { "type": 1, "variables": [1, 0] }]
          }
        }
        """;

    /// <summary>Minimise (x - 3)² + v² + 2y with v = y - 5, subject to x + y ≤ 6 and 1 ≤ x ≤ 4 ⊥ x - y.</summary>
    public const string Nl = """
        g3 1 1 0	# problem sample
         2 2 1 0 0
         0 1 1 0 1 0
         0 0
         0 2 0
         0 0 0 1
         0 0 0 0 0
         4 2
         0 0
         0 0 1 0 0
        S0 1 priority
        1 7
        V2 1 0
        1 1
        n-5
        C0
        n0
        C1
        n0
        O0 0
        o54
        3
        n0
        o5
        o0
        v0
        n-3
        n2
        o5
        v2
        n2
        d1
        0 0.5
        x1
        1 1.25
        r
        1 6
        5 3 1
        b
        0 1 4
        3
        k1
        2
        J0 2
        0 1
        1 1
        J1 2
        0 1
        1 -1
        G0 2
        0 0
        1 2

        """;

    /// <summary>The text with one piece of it replaced, which must be there.</summary>
    public static string With(this string text, string piece, string replacement)
    {
        int at = text.IndexOf(piece, StringComparison.Ordinal);
        Assert.True(at >= 0, $"The sample has no '{piece}'.");
        return text[..at] + replacement + text[(at + piece.Length)..];
    }
}
